/* Experiments that come to the same state share one ending, and no others do. */
#include <inttypes.h>

#include "tests/support/check.h"
#include "tests/support/rig.h"
#include "tests/support/spy.h"
#include "worker/models/cpu/fast/variants.h"

/* A shift register fills a table, whose sum then gives one bit of the exit status. Flips move on
 * through registers and memory, many come to the same state, and each value matters for the end. */
static const char *const PROGRAM =
    "li s0, table; addi s1, s0, 160; li s2, 0xedb88320; addi t0, zero, 91; addi t1, s0, 0\n"
    "fill: andi t2, t0, 1; sub t2, zero, t2; and t2, t2, s2; srli t0, t0, 1; xor t0, t0, t2\n"
    "sw t0, 0(t1); sb t1, 1(t1); addi t1, t1, 4; bne t1, s1, fill\n"
    "addi s3, zero, 3\n"
    "again: addi t1, s0, 0\n"
    "sum: lb t2, 2(t1); lw t2, 0(t1); add a0, a0, t2; mul a0, a0, s2; xor a0, a0, t2\n"
    "addi t1, t1, 4; bne t1, s1, sum\n"
    "addi s3, s3, -1; bne s3, zero, again\n"
    "srli a0, a0, 31; addi a7, zero, 93; ecall\n"
    ".data; table:\n";

static void expect_plain_endings(struct rig *rig, enum rig_space space)
{
    word_list classes = rig_classes(rig, space);
    struct endings *plain = rig_run(rig, ENGINE_PLAIN, space, classes.items, classes.count);
    for (size_t size = classes.count; size >= 8; size /= 4)
        for (size_t first = 0; first < classes.count; first += size) {
            size_t count = classes.count - first < size ? classes.count - first : size;
            struct endings *fast = rig_run(rig, ENGINE_FAST, space, &classes.items[first], count);
            for (size_t i = 0; i < count; i++)
                if (endings_differ(&fast[i], &plain[first + i]))
                    give_up("in leases of %zu words, the engines differ at cycle %" PRIu64, size,
                            classes.items[first + i].cycle);
            free(fast);
        }
    free(plain);
    free(classes.items);
}

static void a_scan_has_the_plain_endings_in_leases_of_any_size(void **state)
{
    (void)state;
    struct buffer source = {0};
    buffer_print(&source, "%s", PROGRAM);
    for (unsigned i = 0; i < 40; i++)
        buffer_print(&source, ".word 0\n");
    struct rig rig;
    rig_init(&rig, buffer_text(&source), NULL);
    for (enum rig_space space = RIG_REGISTERS; space <= RIG_RESULTS; space++) {
        spy.shared_variants = 0;
        expect_plain_endings(&rig, space);
        assert_true(spy.shared_variants > 500);
    }
    rig_finish(&rig);
    buffer_finish(&source);
}

/* More states than buckets, which differ in one place or one value of their last patch. */
static void only_equal_states_become_one_variant(void **state)
{
    (void)state;
    enum { STATES = 4 * VARIANT_BUCKETS, EXPERIMENTS = 2 * STATES };
    struct variants *variants = allocate(1, sizeof *variants);
    for (uint32_t i = 0; i < EXPERIMENTS; i++)
        variants_add(variants, 0, (struct patch){1, UINT32_MAX, 1});
    for (uint32_t i = 0; i < EXPERIMENTS; i++) {
        uint32_t which = i % STATES;
        struct patch patches[] = {{5, 0, 7}, {64 + 4 * (which % 256), 0, which / 256}};
        variants_become(variants, i, 10, patches, COUNT_OF(patches));
    }
    assert_int_equal(variants->all.count, EXPERIMENTS + STATES);
    for (uint32_t i = 0; i < STATES; i++)
        variants_settle(variants, EXPERIMENTS + i, i % 13);
    variants_conclude(variants);
    for (uint32_t i = 0; i < EXPERIMENTS; i++)
        assert_int_equal(variants->all.items[i].fate, i % STATES % 13);
    variants_finish(variants);
    free(variants);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_scan_has_the_plain_endings_in_leases_of_any_size),
        cmocka_unit_test(only_equal_states_become_one_variant),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
