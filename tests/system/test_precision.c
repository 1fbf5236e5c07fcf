/* Margins, blocks, and asking a finished campaign for more. */
#include <signal.h>
#include <unistd.h>

#include "common/setting.h"
#include "tests/support/fleet.h"

#define RUN_SO_FAR "SELECT sum(experiments) FROM workers"

/* Returns the first space of the report. */
static const json_t *run_with(struct scene *scene, const char *database, const char *sampling)
{
    char *setting = format_text("sampling={%s}", sampling);
    const json_t *report = run_json(upset(scene, "run", "sum.yaml", "--db", database, "--jobs=1",
                                          "--format=json", "--set", setting));
    free(setting);
    assert_results_add_up(database);
    return json_array_get(setting_at(json_array_get(setting_at(report, "campaigns"), 0), "spaces"),
                          0);
}

static void asking_for_more_equals_a_fresh_run(void **state)
{
    static const char *const steps[][2] = {
        {"samples: 700", "samples: 2300"},
        {"method: classes, stratified: true, samples: 700",
         "method: classes, stratified: true, samples: 2300"},
        {"method: live, margin: 0.02", "method: live, margin: 0.005"},
        {"relative_margin: 0.3", "relative_margin: 0.1"},
        {"relative_margin: 0.1, max_samples: 600", "relative_margin: 0.1"},
        {"margin: 0.02", "margin: 0.02, confidence: 0.99"},
        {"margin: 0.02", "margin: 0.0001"},
    };
    write_campaign("raw", SIZE_BUSY);
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        unlink("a.db");
        unlink("b.db");
        run_with(*state, "a.db", steps[i][0]);
        int64_t before = database_value("a.db", RUN_SO_FAR);
        run_with(*state, "a.db", steps[i][1]);
        run_with(*state, "b.db", steps[i][1]);
        assert_same_results("a.db", "b.db");
        assert_in_range(before, 1, database_value("b.db", RUN_SO_FAR) - 1);
        assert_int_equal(database_value("a.db", RUN_SO_FAR), database_value("b.db", RUN_SO_FAR));
    }
}

static void a_pilot_is_not_counted(void **state)
{
    write_campaign("raw", SIZE_BUSY);
    const json_t *space = run_with(*state, "a.db", "relative_margin: 0.1");
    assert_true(setting_boolean(space, "precision.met"));
    assert_true(setting_integer(space, "precision.pilot_failures") >= 100);
    char *count = format_text("samples: %u", (unsigned)setting_integer(space, "samples"));
    assert_true(json_equal(setting_at(space, "outcomes"),
                           setting_at(run_with(*state, "b.db", count), "outcomes")));
    free(count);
}

static void the_report_names_the_cap(void **state)
{
    write_campaign("raw", SIZE_BUSY);
    const json_t *space = run_with(*state, "a.db", "margin: 0.001, max_samples: 300");
    assert_int_equal(setting_integer(space, "samples"), 300);
    assert_true(setting_boolean(space, "precision.capped"));
    assert_true(setting_number(space, "precision.reached") > 0.001);
    assert_contains(setting_text(space, "note"), "cap of 300");
    assert_contains(setting_text(space, "note"), "misses it");
}

static void only_a_margin_turns_into_a_scan(void **state)
{
    prepare_campaign(*state, "exhaustive", SIZE_TINY);
    const json_t *space = run_with(*state, "a.db", "relative_margin: 0.001, stratified: true");
    assert_contains(setting_text(space, "note"), "is cheaper");
    assert_same_results("calm.db", "a.db");
    space = run_with(*state, "a.db", "method: raw, samples: 100000, stratified: true");
    assert_int_equal(setting_integer(space, "samples"), 100000);
    assert_contains(setting_text(space, "note"), "would be exact");
}

static void blocks_add_up_to_their_space(void **state)
{
    write_campaign("raw", SIZE_TINY);
    const json_t *space = run_with(*state, "a.db", "method: live, stratified: true, samples: 900");
    assert_int_equal(json_array_size(setting_at(space, "blocks")), 31);
    assert_contains(run_output(upset(*state, "report", "a.db")), "Blocks with the most failures");
    assert_rows(
        "a.db",
        "SELECT sum(b.size) = s.size, abs(sum(b.failures) - s.failures) < 1e-6, sum(samples) "
        "FROM blocks b JOIN spaces s USING (space) GROUP BY space",
        "1|1|900\n1|1|900\n");
    run_with(*state, "b.db", "method: exhaustive, stratified: true");
    assert_rows("b.db",
                "SELECT block, failures FROM blocks WHERE space = 'registers' AND failures EXCEPT "
                "SELECT register, sum(estimate) FROM by_register WHERE failure GROUP BY register",
                "");
}

static void a_pilot_survives_kill_9(void **state)
{
    write_campaign("raw", SIZE_ENDLESS);
    write_text("sum.yaml", "program: sum.elf\nsampling: {relative_margin: 0.4}\n"
                           "faults: {spaces: [registers, memory, results, pc]}\n");
    run_output(upset(*state, "run", "sum.yaml", "--db", "calm.db"));
    ration_results(*state);
    struct run *run = upset_start(*state, "run", "sum.yaml", "--engine=plain", "--jobs=1");
    run_wait_for_sql(run, "sum.db", UNDER_WAY);
    run_kill(run, SIGKILL);
    wait_for_no_process();
    lift_ration(*state);
    assert_rows("sum.db", "SELECT sum(samples_planned), max(fraction) FROM progress", "0|0.0\n");
    run_output(upset(*state, "resume", "sum.db", "--engine=fast"));
    assert_undisturbed("sum.db");
}

static void one_key_sizes_the_sample(void **state)
{
    write_campaign("raw", SIZE_TINY);
    assert_refuses(*state, "keep one", "run", "sum.yaml", "--set",
                   "sampling={margin: 0.1, relative_margin: 0.1}");
    assert_refuses(*state, "max_samples is below", "run", "sum.yaml", "--set",
                   "sampling.max_samples=5");
    assert_refuses(*state, "31 blocks", "run", "sum.yaml", "--set",
                   "sampling={samples: 30, stratified: true}");
    run_output(upset(*state, "run", "sum.yaml", "--set", "sampling.margin=0.1"));
    assert_rows("sum.db", "SELECT json_extract(settings, '$.sampling.samples') FROM campaigns",
                "\n");
    write_text("sum.yaml", "program: sum.elf\nsampling: {samples: 5, margin: 0.1}\n");
    assert_refuses(*state, "keep one", "run", "sum.yaml");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(asking_for_more_equals_a_fresh_run), scene_test(a_pilot_is_not_counted),
        scene_test(the_report_names_the_cap),           scene_test(only_a_margin_turns_into_a_scan),
        scene_test(blocks_add_up_to_their_space),       scene_test(a_pilot_survives_kill_9),
        scene_test(one_key_sizes_the_sample),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
