/* The arrays model: traces worked out by hand, and properties of random programs on random arrays.
 */
#include <math.h>

#include "tests/support/assembler.h"
#include "tests/support/check.h"
#include "tests/support/dice.h"
#include "tests/support/generator.h"
#include "tests/support/rig.h"
#include "worker/models/arrays/tape.h"
#include "worker/models/arrays/target.h"

#define EXIT "li a7, 93; ecall;"

enum { PROGRAMS = 48 };

/* Lays the test's keys over those that a checked campaign has. */
static json_t *keys_with(json_t *keys, const char *text)
{
    json_t *all =
        rig_keys("{'model': 'arrays', 'machine': {'preset': 'hardy'}, 'sampling': {'seed': 1},"
                 " 'faults': {'spaces': ['calibration', 'random'], 'maps': 12, 'pfail': 0.01}}");
    json_t *own = rig_keys(text);
    if (keys)
        json_object_del(keys, "faults");
    json_object_update_recursive(all, keys);
    json_object_update_recursive(all, own);
    json_decref(own);
    json_decref(keys);
    return all;
}

static struct arrays *start(struct rig *rig, const char *source, const char *keys)
{
    rig_init(rig, source, keys_with(NULL, keys));
    return rig->subject.target;
}

/* A digit is a hit at that position, x is a miss, and - is neither. */
static void assert_trace(enum array array, unsigned ways, struct flaw flaw, const char *events,
                         const char *results)
{
    struct shape shape = {1, ways};
    uint32_t cells[4];
    char got[32] = "";
    entry_reset(array, &shape, &flaw, cells);
    for (size_t count = 0; *events; events++) {
        uint32_t flag = *events == '>' ? (events++, EVENT_PUSH) : 0;
        int result = entry_step(array, &shape, &flaw, cells, (uint32_t)(*events - '0') | flag);
        got[count++] = "-x0123"[result - RESULT_NONE];
    }
    assert_string_equal(got, results);
}

static void a_set_loses_its_least_recent_positions(void **state)
{
    (void)state;
    static const char blocks[] = "0012031423";
    assert_trace(ARRAY_L2, 4, (struct flaw){0}, blocks, "x0xx2x3xx3");
    assert_trace(ARRAY_L2, 4, (struct flaw){.count = 1}, blocks, "x0xx2xxxxx");
    assert_trace(ARRAY_L2, 4, (struct flaw){.count = 3}, blocks, "x0xxxxxxxx");
    assert_trace(ARRAY_L2, 4, (struct flaw){.count = 4}, blocks, "xxxxxxxxxx");
}

static void a_counter_with_a_stuck_cell_always_says_the_same(void **state)
{
    (void)state;
    static const char taken[] = "01111010001";
    assert_trace(ARRAY_GSHARE, 1, (struct flaw){0}, taken, "0xx00x0xx0x");
    for (uint32_t cell = 1; cell <= 2; cell++) {
        assert_trace(ARRAY_GSHARE, 1, (struct flaw){0, 1, cell, 0}, taken, "0xxxx0x000x");
        assert_trace(ARRAY_GSHARE, 1, (struct flaw){0, 1, cell, cell}, taken, "x0000x0xxx0");
    }
}

static void a_stuck_cell_spoils_the_targets_that_differ_in_it(void **state)
{
    (void)state;
    assert_trace(ARRAY_IJUMP, 1, (struct flaw){0}, "445566", "x0x0x0");
    assert_trace(ARRAY_IJUMP, 1, (struct flaw){0, 1, 1, 1}, "445566", "xx00xx");
    assert_trace(ARRAY_IJUMP, 1, (struct flaw){0, 1, 2, 0}, "445566", "x0x0xx");
    assert_trace(ARRAY_RAS, 1, (struct flaw){0}, ">44>5>6656", "-0--0x0");
    assert_trace(ARRAY_RAS, 1, (struct flaw){0, 1, 2, 2}, ">44>66", "-x-0");
}

static void assert_topic(const struct rig *rig, const char *topic, const char *expected)
{
    json_t *wanted = rig_keys(expected), *got = json_object_get(rig->survey.profile, topic);
    if (!json_equal(wanted, got))
        fail_msg("%s is %s", topic, json_dumps(got, 0));
    json_decref(wanted);
}

/* 4 + 3 x 5 + 3 instructions in two blocks of 32 bytes, of which the loop has both. */
static void a_loop_takes_the_cycles_of_its_misses(void **state)
{
    (void)state;
    struct rig rig;
    const struct arrays *arrays =
        start(&rig,
              "li s0, data; li s1, 3;"
              "again: lw a1, 0(s0); sw a1, 16(s0); lw a1, 14(s0); addi s1, s1, -1; bne s1, zero, "
              "again;" EXIT ".data; data: .word 0; .word 0; .word 0; .word 0; .word 0",
              "{'machine': {'l1i': {'size': 64, 'ways': 2, 'block': 32}, 'l1d': {'size': 32, "
              "'ways': 2, 'block': 16},"
              " 'l2': {'size': 128, 'ways': 2}, 'gshare': {'entries': 4, 'history': 0}}}");
    assert_topic(&rig, "map:l1i", "[{'entry': 0, 'hits': [0, 4]}]");
    assert_topic(&rig, "map:l1d", "[{'entry': 0, 'hits': [0, 10]}]");
    assert_topic(&rig, "map:l2", "[{'entry': 0, 'hits': [1, 1]}]");
    assert_topic(&rig, "map:gshare", "[]");
    static const uint64_t misses[ARRAY_COUNT] = {2, 2, 2, 3};
    assert_memory_equal(arrays->golden.counts.misses, misses, sizeof misses);
    assert_int_equal(arrays->golden.counts.instructions, 22);
    assert_int_equal(rig.subject.golden.cycles, 6 + 4 * 12 + 2 * 255 + 3 * 15);
    rig_finish(&rig);
}

/* Taken and not taken in turn: one bit of history tells them apart. */
static void history_predicts_what_a_counter_cannot(void **state)
{
    (void)state;
    static const char source[] =
        "li s1, 200; again: andi a1, s1, 1; beq a1, zero, even; addi a2, a2, 1;"
        "even: addi s1, s1, -1; bne s1, zero, again;" EXIT;
    struct rig rig;
    assert_int_equal(start(&rig, source, "{'machine': {'gshare': {'history': 0}}}")
                         ->golden.counts.misses[ARRAY_GSHARE],
                     100 + 3);
    rig_finish(&rig);
    assert_in_range(start(&rig, source, "{'machine': {'gshare': {'history': 2}}}")
                        ->golden.counts.misses[ARRAY_GSHARE],
                    1, 10);
    rig_finish(&rig);
}

static void calls_beyond_the_stack_lose_the_oldest_returns(void **state)
{
    (void)state;
    static const char source[] =
        "jal ra, one;" EXIT "one: addi s1, ra, 0; jal ra, two; addi ra, s1, 0; jalr zero, 0(ra);"
        "two: jal t0, three; jalr zero, 0(ra); three: jalr zero, 0(t0)";
    for (unsigned depth = 1; depth <= 3; depth++) {
        struct rig rig;
        char *keys = format_text("{'machine': {'ras': {'entries': %u}}}", depth);
        const struct arrays *arrays = start(&rig, source, keys);
        assert_int_equal(arrays->golden.counts.misses[ARRAY_RAS], 3 - depth);
        assert_int_equal(arrays->golden.counts.misses[ARRAY_IJUMP], 0);
        /* The outermost call returns to 0x10004, so its cells 1 and 15 are 1. */
        for (uint32_t cell = 0; depth == 3 && cell < TARGET_BITS; cell++)
            assert_int_equal(
                profile_predict(&arrays->golden, ARRAY_RAS, &(struct flaw){0, 1, 1U << cell, 0}),
                cell == 1 || cell == 15);
        rig_finish(&rig);
        free(keys);
    }
}

static void what_has_no_array_always_pays(void **state)
{
    (void)state;
    static const char source[] = "li s1, 5; li s0, on; again: jalr zero, 0(s0);"
                                 "on: addi s1, s1, -1; bne s1, zero, again;" EXIT;
    struct rig rig;
    /* The first jump has no path yet, and so an entry of its own. */
    assert_int_equal(start(&rig, source, "{}")->golden.counts.misses[ARRAY_IJUMP], 2);
    rig_finish(&rig);
    start(
        &rig, source,
        "{'machine': {'preset': 'microcontroller', 'gshare': {'entries': 0}, 'l1i': {'size': 0}}}");
    /* A fetch at the start, after each of 4 taken branches, and on entering the second block. */
    assert_int_equal(rig.subject.golden.cycles, 22 + (5 + 4) * 2 + 6 * 10);
    rig_finish(&rig);
}

/* A cache with real ways, some of them disabled, and the time of each one's last use. */
static void lru_stacks_equal_a_cache_with_disabled_ways(void **state)
{
    (void)state;
    enum { WAYS = 6 };
    for (uint32_t disabled = 0; disabled < 1 << WAYS; disabled++) {
        struct dice dice = {disabled};
        uint32_t blocks[WAYS] = {0}, used[WAYS] = {0}, stack[WAYS] = {0};
        for (uint32_t now = 1; now < 300; now++) {
            uint32_t block = dice_roll(&dice, WAYS + 2);
            int way = -1;
            bool hit = false;
            for (int i = 0; i < WAYS && !hit; i++) {
                hit = used[i] && blocks[i] == block;
                if (!(disabled >> i & 1) && (hit || way < 0 || used[i] < used[way]))
                    way = i;
            }
            if (way >= 0)
                blocks[way] = block, used[way] = now;
            assert_int_equal(set_touch(stack, WAYS - count_bits(disabled), block) >= 0, hit);
        }
    }
}

static json_t *random_cache(struct dice *dice, unsigned block, bool present)
{
    unsigned ways = 1 + dice_roll(dice, 4), sets = present ? 1 + dice_roll(dice, 6) : 0;
    return json_pack("{si si si}", "size", sets * ways * block, "ways", ways, "block", block);
}

/* Bit n of `caches` says whether the machine has array n. All that it has can be faulty. */
static void start_random(struct rig *rig, uint64_t seed, unsigned caches)
{
    struct recipe recipe = recipe_of_kind(seed);
    recipe.snippets = 30;
    recipe.repeats = 4;
    struct buffer source = {0};
    struct dice dice = {seed};
    json_t *keys = keys_with(generate_program(&recipe, &source),
                             "{'faults': {'pfail': 0.004, 'arrays': ['gshare', 'ras', 'ijump']}}");
    json_t *machine = json_object_get(keys, "machine");
    for (enum array array = 0; array < ARRAY_COUNT; array++) {
        bool present = caches >> array & 1;
        json_object_set_new(
            machine, array_names[array],
            array_is_cache(array)
                ? random_cache(&dice, array == ARRAY_L2 ? 16 : 4U << dice_roll(&dice, 3), present)
                : json_pack("{si}", "entries", 1 << dice_roll(&dice, 5)));
        if (present)
            json_array_append_new(setting_at(keys, "faults.arrays"),
                                  json_string(array_names[array]));
    }
    rig_init(rig, buffer_text(&source), keys);
    buffer_finish(&source);
}

/* The measurements of all maps of a space. They belong to the engine. */
static const int64_t *run_maps(struct rig *rig, enum engine_kind kind, enum map_space space,
                               size_t *count)
{
    word_list words = rig_classes(rig, (enum rig_space)space);
    free(rig_run(rig, kind, (enum rig_space)space, words.items, words.count));
    free(words.items);
    *count = words.count * rig->subject.golden.measurement_count;
    return engine_measured(rig->engines[kind]);
}

static void one_cache_level_is_predicted_exactly(void **state)
{
    (void)state;
    int64_t extra = 0;
    for (uint64_t seed = 0; seed < PROGRAMS; seed++) {
        struct rig rig;
        unsigned caches = 1 + seed / RECIPE_KINDS % 4; /* either L1, both, or the L2 */
        start_random(&rig, seed, caches);
        size_t count = 0;
        const int64_t *values = run_maps(&rig, ENGINE_PLAIN, MAPS_RANDOM, &count);
        for (size_t at = 0; at < count; at += rig.subject.golden.measurement_count)
            for (size_t cache = 0; cache < count_bits(caches); cache++) {
                const int64_t *gauges = &values[at + 1 + cache * GAUGE_COUNT];
                assert_int_equal(gauges[GAUGE_PREDICTED], gauges[GAUGE_EXTRA]);
                extra += gauges[GAUGE_EXTRA];
            }
        rig_finish(&rig);
    }
    assert_true(extra > 1000);
}

static void the_engines_agree(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < PROGRAMS; seed++) {
        struct rig rig;
        start_random(&rig, seed, (unsigned)(seed + seed / RECIPE_KINDS) % 8);
        for (enum map_space space = 0; space < MAP_SPACE_COUNT; space++) {
            size_t count = 0;
            const int64_t *plain = run_maps(&rig, ENGINE_PLAIN, space, &count);
            const int64_t *fast = run_maps(&rig, ENGINE_FAST, space, &count);
            assert_memory_equal(plain, fast, count * sizeof *plain);
        }
        rig_finish(&rig);
    }
}

static bool refuse(void *context)
{
    (void)context;
    return false;
}

static void a_tape_that_is_short_or_interrupted_loses_nothing(void **state)
{
    (void)state;
    struct rig rig;
    start_random(&rig, 1, 7);
    const struct arrays *arrays = rig.subject.target;
    struct fault_map map = atlas_map(&arrays->atlas, MAPS_RANDOM, 0);
    struct counts plain, fast;
    assert_true(pipeline_run(&arrays->host, &arrays->blueprint, &map, NULL, &plain, NULL));
    for (size_t capacity = 1; capacity < 4 * plain.instructions; capacity += 1 + capacity / 8) {
        struct tape *tape = tape_create(&arrays->host, &arrays->blueprint, capacity);
        assert_false(tape_play(tape, &map, &fast, &(struct pulse){refuse}));
        assert_true(tape_play(tape, &map, &fast, NULL));
        assert_memory_equal(&plain, &fast, sizeof plain);
        tape_destroy(tape);
    }
    fault_map_finish(&map);
    rig_finish(&rig);
}

struct census {
    double faults, ones;
};

static struct census count_faults(struct atlas atlas, double pfail, enum array array)
{
    enum { MAPS = 20 };
    struct census mean = {0};
    atlas.pfail = pfail;
    for (uint64_t location = 0; location < MAPS; location++) {
        struct fault_map map = atlas_map(&atlas, MAPS_RANDOM, location);
        for (size_t i = 0; i < map.arrays[array].count; i++) {
            mean.faults += map.arrays[array].items[i].count;
            mean.ones += count_bits(map.arrays[array].items[i].ones);
        }
        fault_map_finish(&map);
    }
    return (struct census){mean.faults / MAPS, mean.ones / MAPS};
}

/* The margins are about four standard errors. */
static void maps_have_the_faults_that_their_probability_gives(void **state)
{
    (void)state;
    struct rig rig;
    struct atlas atlas = start(&rig, EXIT, "{}")->atlas;
    assert_int_equal(atlas_size(&atlas, MAPS_CALIBRATION), 2 + 2 + 8 + 3 * 30);
    assert_near(count_faults(atlas, 1e-3, ARRAY_L2).faults, 32768 * (1 - pow(0.999, 558)), 80);
    struct census gshare = count_faults(atlas, 1e-3, ARRAY_GSHARE);
    assert_near(gshare.faults, 65.5, 7);
    assert_near(gshare.ones, gshare.faults / 2, 4);
    assert_near(count_faults(atlas, 1, ARRAY_L1D).faults, 0, 0);
    assert_near(count_faults(atlas, 1, ARRAY_L2).faults, 32768, 0);
    assert_near(count_faults(atlas, 1, ARRAY_RAS).faults, 16 * 31, 0);
    assert_near(count_faults(atlas, 0, ARRAY_L2).faults, 0, 0);
    atlas.seed++;
    assert_true(fabs(count_faults(atlas, 1e-3, ARRAY_GSHARE).faults - gshare.faults) > 0);
    rig_finish(&rig);
}

static void impossible_machines_are_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"{'machine': {'l2': {'size': 1000}}}", "machine.l2: a size of 1000 bytes"},
        {"{'machine': {'l1d': {'ways': 3}}}", "each of 3 ways of 64 bytes"},
        {"{'machine': {'l1i': {'block': 48}}}", "machine.l1i.block: 48 bytes is not a power"},
        {"{'machine': {'l1i': {'block': 128}}}", "more than the 64 of machine.l2.block"},
        {"{'machine': {'l2': {'bits': 511}}}", "machine.l2.bits: 511 cells"},
        {"{'machine': {'l2': {'size': 1073741824}}}", "blocks that a cache can have"},
        {"{'machine': {'gshare': {'entries': 100}}}", "machine.gshare.entries: 100"},
        {"{'machine': {'gshare': {'history': 16}}}", "machine.gshare.history: 16"},
        {"{'machine': {'preset': 'microcontroller', 'l2': {'ways': 2}}}", "give it a size"},
        {"{'machine': {'l2': {'size': 0}}, 'faults': {'arrays': ['l2']}}", "has no l2"},
        {"{'machine': {'preset': 'microcontroller', 'l1i': {'size': 0}, 'l1d': {'size': 0},"
         " 'gshare': {'entries': 0}, 'ras': {'entries': 0}}}",
         "no cache and no predictor"},
    };
    struct buffer file = {0};
    assemble_elf(EXIT, &file);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig rig;
        assert_false(rig_try(&rig, buffer_span(&file), keys_with(NULL, cases[i][0])));
        assert_int_equal(rig.error.status, STATUS_BAD_INPUT);
        assert_contains(rig.error.text, cases[i][1]);
        rig_finish(&rig);
    }
    buffer_finish(&file);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_set_loses_its_least_recent_positions),
        cmocka_unit_test(a_counter_with_a_stuck_cell_always_says_the_same),
        cmocka_unit_test(a_stuck_cell_spoils_the_targets_that_differ_in_it),
        cmocka_unit_test(a_loop_takes_the_cycles_of_its_misses),
        cmocka_unit_test(history_predicts_what_a_counter_cannot),
        cmocka_unit_test(calls_beyond_the_stack_lose_the_oldest_returns),
        cmocka_unit_test(what_has_no_array_always_pays),
        cmocka_unit_test(lru_stacks_equal_a_cache_with_disabled_ways),
        cmocka_unit_test(one_cache_level_is_predicted_exactly),
        cmocka_unit_test(the_engines_agree),
        cmocka_unit_test(a_tape_that_is_short_or_interrupted_loses_nothing),
        cmocka_unit_test(maps_have_the_faults_that_their_probability_gives),
        cmocka_unit_test(impossible_machines_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
