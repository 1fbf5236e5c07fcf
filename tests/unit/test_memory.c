/* Guest memory: the map, and the journal that undoes writes. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#include "tests/support/dice.h"
#include "worker/models/riscv/memory.h"

/* Two regions that touch, at addresses that fit no line and no word. */
enum { START = 0x1003, BORDER = 0x1099, SIZE = 400, READ_WRITE = ACCESS_READ | ACCESS_WRITE };

static void add_region(struct memory_map *map, uint32_t start, uint32_t size, unsigned access)
{
    struct error error;
    assert_true(memory_map_add(map, start, size, access, &error));
}

static struct memory_map two_regions(unsigned second_access)
{
    struct memory_map map = {0};
    add_region(&map, BORDER, START + SIZE - BORDER, second_access);
    add_region(&map, START, BORDER - START, READ_WRITE);
    return map;
}

static uint64_t read_back(const struct memory *memory, uint32_t address, unsigned size)
{
    uint64_t value = 0;
    assert_true(memory_read(memory, address, size, ACCESS_READ, &value));
    return value;
}

static void pop_restores_what_push_saw(void **state)
{
    (void)state;
    enum { DEEPEST = 5, STEPS = 5000 };
    struct memory_map map = two_regions(READ_WRITE);
    struct memory memory;
    memory_init(&memory, &map);
    uint8_t copies[DEEPEST + 1][SIZE] = {0};
    struct dice dice = {1};
    for (unsigned step = 0, depth = 0; step < STEPS; step++) {
        unsigned action = dice_roll(&dice, 8), size = 1 + dice_roll(&dice, 8);
        if (action == 0 && depth < DEEPEST) {
            memory_push(&memory);
            memcpy(copies[depth + 1], copies[depth], SIZE);
            depth++;
        } else if (action == 1 && depth > 0) {
            memory_pop(&memory);
            depth--;
        } else {
            uint32_t at = dice_roll(&dice, SIZE - size + 1);
            uint64_t value = dice_bits(&dice) * (uint64_t)UINT32_MAX;
            assert_true(memory_write(&memory, START + at, size, ACCESS_WRITE, value));
            assert_int_equal(read_back(&memory, START + at, size),
                             value & UINT64_MAX >> (64 - 8 * size));
            store_le(copies[depth] + at, size, value);
        }
        for (uint32_t at = 0; at < SIZE; at++)
            assert_int_equal(read_back(&memory, START + at, 1), copies[depth][at]);
    }
    memory_finish(&memory);
}

static void a_line_is_saved_once_at_each_depth(void **state)
{
    (void)state;
    struct memory_map map = two_regions(READ_WRITE);
    struct memory memory;
    memory_init(&memory, &map);
    uint32_t offset = memory_map_offset(&map, START + 1, 4, ACCESS_WRITE);
    for (unsigned depth = 1; depth <= 2; depth++) {
        memory_push(&memory);
        assert_false(memory_is_open(&memory, offset, 4));
        memory_put(&memory, offset, 4, 1);
        memory_put(&memory, offset + 4, 4, 2);
        assert_true(memory_is_open(&memory, offset, 4));
        assert_int_equal(memory.journal.count, depth);
    }
    memory_pop(&memory);
    assert_true(memory_is_open(&memory, offset, 4));
    assert_false(memory_is_open(&memory, offset | (LINE_SIZE - 1), 2));
    memory_finish(&memory);
}

static void count_change(void *watcher, uint32_t offset, uint32_t size)
{
    (void)offset;
    *(uint32_t *)watcher += size;
}

static void a_watcher_hears_of_writes_and_of_their_undoing(void **state)
{
    (void)state;
    struct memory_map map = two_regions(READ_WRITE);
    struct memory memory;
    uint32_t changed = 0, offset = memory_map_offset(&map, START + 1, 4, ACCESS_WRITE);
    memory_init(&memory, &map);
    memory.on_change = count_change;
    memory.watcher = &changed;
    memory_watch(&memory, offset, 4);
    memory_push(&memory);
    memory_put(&memory, offset + LINE_SIZE, 4, UINT32_MAX);
    assert_int_equal(changed, 0);
    memory_put(&memory, offset, 4, UINT32_MAX);
    assert_int_equal(changed, 4);
    assert_false(memory_is_open(&memory, offset, 4));
    memory_pop(&memory);
    assert_int_equal(changed, 8);
    assert_int_equal(read_back(&memory, START + 1, 4), 0);
    memory_finish(&memory);
}

static void an_access_needs_the_rights_to_all_its_bytes(void **state)
{
    (void)state;
    struct memory_map map = two_regions(ACCESS_READ);
    struct memory memory;
    uint64_t value = 0;
    memory_init(&memory, &map);
    assert_false(memory_write(&memory, BORDER - 3, 4, ACCESS_WRITE, UINT32_MAX));
    assert_int_equal(read_back(&memory, BORDER - 3, 4), 0);
    assert_false(memory_read(&memory, START - 1, 2, ACCESS_READ, &value));
    assert_false(memory_read(&memory, START + SIZE - 1, 2, ACCESS_READ, &value));
    assert_false(memory_read(&memory, START, 4, ACCESS_EXECUTE, &value));
    memory_finish(&memory);
}

static void an_access_does_not_wrap_around(void **state)
{
    (void)state;
    struct memory_map map = {0};
    add_region(&map, 0, 16, READ_WRITE);
    add_region(&map, -16U, 16, READ_WRITE);
    assert_true(memory_map_allows(&map, -4U, 4, ACCESS_READ));
    assert_false(memory_map_allows(&map, -3U, 4, ACCESS_READ));
}

static void expect_refusal(struct memory_map *map, uint64_t start, uint64_t size, const char *why)
{
    struct error error;
    assert_false(memory_map_add(map, start, size, READ_WRITE, &error));
    assert_non_null(strstr(error.text, why));
}

static void impossible_maps_are_refused(void **state)
{
    (void)state;
    struct memory_map map = two_regions(READ_WRITE);
    expect_refusal(&map, START + SIZE - 1, 1, "overlap");
    expect_refusal(&map, 0, START + 1, "overlap");
    expect_refusal(&map, UINT32_MAX, 2, "beyond the 32-bit address space");
    expect_refusal(&map, 1U << 31, MEMORY_LIMIT, "limit of 1024 MiB");
    while (map.count < MOST_REGIONS)
        add_region(&map, map.count, 1, READ_WRITE);
    expect_refusal(&map, 0, 1, "limit of 64 regions");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pop_restores_what_push_saw),
        cmocka_unit_test(a_line_is_saved_once_at_each_depth),
        cmocka_unit_test(a_watcher_hears_of_writes_and_of_their_undoing),
        cmocka_unit_test(an_access_needs_the_rights_to_all_its_bytes),
        cmocka_unit_test(an_access_does_not_wrap_around),
        cmocka_unit_test(impossible_maps_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
