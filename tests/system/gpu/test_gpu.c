/* The gpu model: its engines, its refusals, and a campaign from run to replay. */
#include <signal.h>

#include "tests/support/database.h"
#include "tests/support/fleet.h"
#include "tests/support/scene.h"
#include "tests/system/gpu/bench.h"
#include "worker/models/gpu/fast/trace.h"

enum { WORDS_TRIED = 250 };

static void compare_engines(const char *build, const char *keys, unsigned *seen)
{
    static const char *const without[] = {"",        "avx512",         "avx2",
                                          "ripples", "ripples,avx512", "ripples,avx2"};
    struct rig rig;
    bench_init(&rig, build, keys);
    for (unsigned space = 0; space < GPU_SPACE_COUNT; space++) {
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
            engine_destroy(rig.engines[ENGINE_FAST]);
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

static void an_engine_that_gave_up_goes_on_to_the_same_endings(void **state)
{
    (void)state;
    struct rig rig;
    bench_init(&rig, "wide", "{}");
    word_list words = rig_classes(&rig, RIG_REGISTERS);
    for (size_t i = 0; i < WORDS_TRIED; i++)
        words.items[i] = words.items[i * words.count / WORDS_TRIED];
    struct endings *steady = rig_run(&rig, ENGINE_FAST, RIG_REGISTERS, words.items, WORDS_TRIED),
                   *fitful = rig_run_fitfully(&rig, RIG_REGISTERS, words.items, WORDS_TRIED);
    assert_memory_equal(fitful, steady, WORDS_TRIED * sizeof *steady);
    free(steady);
    free(fitful);
    free(words.items);
    rig_finish(&rig);
}

/* 32 lanes of 45,000 rounds take 4.3 million steps. The last lane's store is the one that stays. */
static void a_kernel_too_long_to_trace_has_the_same_endings(void **state)
{
    (void)state;
    struct rig rig;
    bench_assemble(&rig,
                   "li t0, 45000; again: add t1, t1, t0; addi t0, t0, -1; bne t0, zero, again\n"
                   "sw t1, 0(a0); jalr zero, 0(ra)",
                   1, 32, "{}");
    assert_null(trace_create(rig.subject.target, NULL));
    const uint64_t late_sum = FIRST_KERNEL_CYCLE + 2 + 3 * 44000;
    assert_int_equal(rig_ending(&rig, RIG_RESULTS, late_sum, 31, 5), ENDING_SDC);
    assert_int_equal(rig_ending(&rig, RIG_RESULTS, late_sum, 0, 5), ENDING_MASKED);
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

static void a_launch_on_the_cpu_model_names_the_gpu_model(void **state)
{
    copy_built("tests/system/gpu/wide.elf", "wide.elf");
    assert_refuses(*state, "launches a kernel, which needs --set model=gpu", "exec", "wide.elf",
                   "--set", "model=cpu");
}

static void write_wide_campaign(void)
{
    copy_built("tests/system/gpu/wide.elf", "wide.elf");
    write_text("wide.yaml", "model: gpu\nprogram: wide.elf\nsampling: {method: live}\n"
                            "faults: {spaces: [vector-registers, shared-memory, results]}\n");
}

static void an_interrupted_campaign_resumes_to_the_same_results(void **state)
{
    write_wide_campaign();
    ration_results(*state);
    struct run *run = upset_start(*state, "run", "wide.yaml", "--db", "a.db", "--engine", "plain");
    run_wait_for_sql(run, "a.db", UNDER_WAY);
    assert_int_equal(run_kill(run, SIGINT)->status, 130);
    lift_ration(*state);
    assert_rows("a.db", "SELECT state FROM campaigns", "interrupted\n");
    shell(*state, "upset resume a.db; upset run wide.yaml --db b.db");
    assert_same_results("a.db", "b.db");
}

static void a_campaign_grows_and_replays(void **state)
{
    write_wide_campaign();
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

/* The kernel writes the upper half of a double. The host loads it, prints it and clears both. */
static void a_story_follows_a_wrong_double_through_the_host(void **state)
{
    (void)state;
    struct rig rig;
    rig_init(&rig,
             ".data; out: .word 0; .word 0; .text\n"
             "li a0, kernel; addi a1, zero, 1; addi a2, zero, 1; addi a3, zero, 0; li a4, out\n"
             "li a7, 0x475055; ecall; lui t0, 6; csrrs zero, 0x300, t0; fld f0, 0(a4)\n"
             "addi a0, zero, 1; addi a1, a4, 0; addi a2, zero, 8; addi a7, zero, 64; ecall\n"
             "sw zero, 4(a4); fld f0, 0(a4); addi a0, zero, 0; addi a7, zero, 93; ecall\n"
             "kernel: addi t0, zero, 2; sw t0, 4(a0); jalr zero, 0(ra)",
             bench_keys("{'machine': {'isa': 'rv32imafdc'}}"));
    struct story story = {0};
    rig.subject.model->replay(
        rig.subject.target, &(struct coordinate){.space = GPU_RESULTS, .cycle = FIRST_KERNEL_CYCLE},
        10, &story);
    const struct event *load = &story.steps.items[story.steps.count - 1];
    assert_string_equal(load->unit, "host");
    assert_string_equal(load->golden, "0x0000000200000000");
    assert_string_equal(load->faulty, "0x0000000300000000");
    assert_int_equal(story.ending, ENDING_SDC);
    assert_int_equal(story.fate, FATE_DIED_OUT);
    story_finish(&story);
    rig_finish(&rig);
}

static void a_comparison_warns_of_other_input(void **state)
{
    copy_built("tests/system/gpu/wide.elf", "a.elf");
    write_text("a.yaml", "model: gpu\nprogram: a.elf\nsampling: {samples: 100}\n");
    run_output(upset(*state, "run", "a.yaml"));
    run_output(upset(*state, "run", "a.yaml", "--db=b.db", "--set=input=a.yaml"));
    assert_contains(run_output(upset(*state, "compare", "a.db", "b.db")), "differ in input");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(a_comparison_warns_of_other_input),
        cmocka_unit_test(the_fast_engine_equals_the_plain_one),
        cmocka_unit_test(an_engine_that_gave_up_goes_on_to_the_same_endings),
        cmocka_unit_test(a_kernel_too_long_to_trace_has_the_same_endings),
        cmocka_unit_test(bad_kernels_are_refused_with_the_cause),
        scene_test(a_launch_on_the_cpu_model_names_the_gpu_model),
        scene_test(an_interrupted_campaign_resumes_to_the_same_results),
        scene_test(a_campaign_grows_and_replays),
        cmocka_unit_test(a_story_follows_a_wrong_double_through_the_host),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
