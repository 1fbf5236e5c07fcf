/* The gpu model: its classes, its engines, its refusals, and a campaign from run to replay. */
#include "tests/gpu/bench.h"
#include "tests/support/database.h"
#include "tests/support/scene.h"

enum { WORDS_TRIED = 250 };

static void compare_engines(const char *build, const char *keys, unsigned *seen)
{
    static const char *const without[] = {"",        "avx512",         "avx2",
                                          "ripples", "ripples,avx512", "ripples,avx2"};
    struct rig rig;
    bench_init(&rig, build, keys);
    for (unsigned space = 0; space < GPU_SPACES; space++) {
        word_list words = rig_classes(&rig, space);
        size_t count = words.count < WORDS_TRIED ? words.count : WORDS_TRIED;
        for (size_t i = 0; i < count; i++) {
            words.items[i] = words.items[i * words.count / count];
            words.items[i].bits &= 0x01010101U << i % 8 | 1;
        }
        struct endings *plain = rig_run(&rig, ENGINE_PLAIN, space, words.items, count);
        for (size_t i = 0; i < count; i++)
            for (unsigned bit = 0; bit < WORD_BITS; bit++)
                *seen |= 1U << ending_outcome(endings_get(&plain[i], bit));
        for (size_t i = 0; i < COUNT_OF(without); i++) {
            setenv("UPSET_WITHOUT", without[i], true);
            struct endings *fast = rig_run(&rig, ENGINE_FAST, space, words.items, count);
            assert_memory_equal(fast, plain, count * sizeof *fast);
            rig.subject.model->destroy_engine(rig.engines[ENGINE_FAST]);
            rig.engines[ENGINE_FAST] = NULL;
            free(fast);
        }
        unsetenv("UPSET_WITHOUT");
        free(plain);
        free(words.items);
    }
    rig_finish(&rig);
}

static void the_fast_engine_equals_the_plain_one(void **state)
{
    (void)state;
    unsigned seen = 0;
    compare_engines("wide", "{'faults': {'pairs': ['all']}}", &seen);
    compare_engines("narrow", "{'machine': {'lanes': 1, 'multiprocessors': 3}}", &seen);
    compare_engines("unoptimized",
                    "{'faults': {'pairs': ['all']}, 'machine': {'lanes': 3, 'multiprocessors': 1, "
                    "'warp_slots': 2}}",
                    &seen);
    assert_int_equal(seen, 1 << OUTCOME_MASKED | 1 << OUTCOME_SDC | 1 << OUTCOME_DETECTED |
                               1 << OUTCOME_HANG | 1 << OUTCOME_CRASH);
}

/* Every location in every cycle, with one bit each, against the class that holds it. */
static void compare_scans(struct rig *rig, unsigned space, uint64_t locations)
{
    word_list classes = rig_classes(rig, space), all = {0};
    struct endings *pruned = rig_run(rig, ENGINE_FAST, space, classes.items, classes.count);
    struct error error;
    struct coordinate at;
    for (uint64_t cycle = 0; cycle < rig->subject.golden.cycles; cycle++) {
        struct fault_name name = {rig->survey.spaces[space].name, "0", true, cycle};
        bool in_kernel = rig->subject.model->locate(rig->subject.target, &name, &at, &error);
        for (uint64_t location = 0; in_kernel && location < locations; location++)
            *LIST_ADD(all) = (struct word){cycle, location, 1U << (cycle + location) % 8};
    }
    assert_int_equal(all.count * (space ? 8 : WORD_BITS), rig->survey.spaces[space].size);
    struct endings *whole = rig_run(rig, ENGINE_PLAIN, space, all.items, all.count);
    for (size_t i = 0; i < all.count; i++) {
        const struct word *one = &all.items[i];
        enum ending expected = ENDING_MASKED;
        for (size_t j = 0; j < classes.count; j++)
            if (classes.items[j].location == one->location &&
                classes.items[j].cycle - one->cycle < classes.items[j].weight)
                expected = endings_get(&pruned[j], lowest_bit(one->bits));
        assert_int_equal(endings_get(&whole[i], lowest_bit(one->bits)), expected);
    }
    free(whole);
    free(pruned);
    free(all.items);
    free(classes.items);
}

static void a_pruned_scan_equals_a_whole_one(void **state)
{
    (void)state;
    struct rig rig;
    bench_init(&rig, "narrow",
               "{'machine': {'lanes': 3, 'multiprocessors': 1, 'warp_slots': 1, "
               "'vector_registers': 14, 'shared_memory': 12}}");
    compare_scans(&rig, 0, 42);
    compare_scans(&rig, 1, 12);
    rig_finish(&rig);
}

static void bad_kernels_are_refused_with_the_cause(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"wide", "{'machine': {'warp_slots': 1}}", "bad launch of swap: too many threads"},
        {"wide", "{'machine': {'shared_memory': 8}}", "too much shared memory"},
        {"wide", "{'machine': {'vector_registers': 4}}", "too many registers"},
        {"wide", "{'machine': {'thread_stack': 16}}", "raise machine.thread_stack"},
        {"leaving", "{}", "barrier can never complete"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig rig;
        assert_false(bench_try(&rig, cases[i][0], cases[i][1]));
        assert_contains(rig.error.text, cases[i][2]);
        rig_finish(&rig);
    }
}

static void a_campaign_runs_resumes_and_replays(void **state)
{
    copy_built("tests/gpu/wide.elf", "wide.elf");
    write_text("wide.yaml", "model: gpu\nprogram: wide.elf\nsampling: {method: live}\n"
                            "faults: {spaces: [vector-registers, shared-memory, results]}\n");
    shell(*state, "upset run wide.yaml --db a.db --set sampling.samples=500\n"
                  "upset run wide.yaml --db a.db --set sampling.samples=1500\n"
                  "upset resume a.db\n"
                  "upset run wide.yaml --db b.db --set sampling.samples=1500");
    assert_results_add_up("a.db");
    assert_same_results("a.db", "b.db");
    char *script = database_rows(
        "a.db",
        "SELECT printf('upset replay a.db --space %s --cycle %d --location %d --bit %d', space, "
        "min(cycle), location, bit) FROM experiments GROUP BY space, outcome");
    const char *stories = shell(*state, script);
    assert_contains(stories, "The database has the same outcome");
    assert_lacks(stories, "no experiment");
    free(script);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_fast_engine_equals_the_plain_one),
        cmocka_unit_test(a_pruned_scan_equals_a_whole_one),
        cmocka_unit_test(bad_kernels_are_refused_with_the_cause),
        scene_test(a_campaign_runs_resumes_and_replays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
