/* Campaigns of the arrays model, from their files to their views, reports and replays. */
#include <signal.h>

#include "tests/support/fleet.h"
#include "tests/support/guests.h"
#include "tests/support/stage.h"

static void write_arrays_campaign(unsigned rounds, unsigned maps)
{
    write_checksum_program("sum.elf", rounds);
    char *campaign =
        format_text("model: arrays\nprogram: sum.elf\nmachine: {preset: microcontroller}\n"
                    "faults: {pfail: 0.004, maps: %u}\n",
                    maps);
    write_text("sum.yaml", campaign);
    free(campaign);
}

static void assert_same_measurements(const char *path, const char *other_path)
{
    static const char query[] = "SELECT * FROM measurements ORDER BY space, location, measurement";
    char *rows = database_rows(path, query);
    assert_contains(rows, "random|0|0|0|cycles|");
    assert_rows(other_path, query, rows);
    free(rows);
}

static void a_killed_campaign_resumes_to_the_same_measurements(void **state)
{
    struct scene *scene = *state;
    write_arrays_campaign(10000, 3000);
    ration_results(scene);
    struct run *run = upset_start(scene, "run", "sum.yaml", "--engine=plain", "--jobs=1");
    run_wait_for_sql(run, "sum.db", "SELECT count(*) FROM measurements WHERE space = 'random'");
    run_kill(run, SIGKILL);
    lift_ration(scene);
    assert_contains(run_output(upset(scene, "report", "sum.db")), "This report is partial");
    run_output(upset(scene, "resume", "sum.db", "--jobs=2", "--engine=fast"));
    run_output(upset(scene, "run", "sum.yaml", "--db=calm.db", "--jobs=1"));
    assert_same_results("calm.db", "sum.db");
    assert_same_measurements("calm.db", "sum.db");
    assert_rows("sum.db",
                "SELECT space, count(*) FROM measurements WHERE measurement = 'cycles' GROUP BY 1",
                "calibration|66\nrandom|3000\n");
}

static void more_maps_run_only_the_new_ones(void **state)
{
    struct scene *scene = *state;
    write_arrays_campaign(10, 20);
    run_output(upset(scene, "run", "sum.yaml"));
    write_arrays_campaign(10, 50);
    assert_contains(run_output(upset(scene, "run", "sum.yaml")), "over 50 random");
    assert_rows("sum.db", "SELECT sum(experiments) FROM effort", "116\n");
    assert_refuses(scene, "can only grow", "run", "sum.yaml", "--set=faults.maps=20");
    run_output(upset(scene, "run", "sum.yaml", "--db=calm.db"));
    assert_same_results("calm.db", "sum.db");
    assert_same_measurements("calm.db", "sum.db");
}

static void wrong_measurements_are_caught_and_taken_back(void **state)
{
    struct stage *stage = *state;
    write_arrays_campaign(10, 3000);
    stage_serve_campaign(stage, NULL);
    struct standin *liar =
        troupe_add(stage->troupe, (struct role){.mismeasures = true, .stalls = true, .quota = 1});
    while (!liar->acknowledged)
        stage_play(stage);
    struct standin *honest = troupe_add(stage->troupe, (struct role){.stalls = true});
    while (!honest->held.count || !liar->held.count)
        stage_play(stage);
    liar->role.stalls = honest->role.stalls = false;
    while (!*liar->refusal)
        stage_play(stage);
    assert_ends_undisturbed(stage);
    assert_string_equal(honest->refusal, "");
    assert_same_measurements("calm.db", "served.db");
}

static void reports_and_replays_tell_of_time(void **state)
{
    struct scene *scene = *state;
    write_arrays_campaign(10, 20);
    const char *report = run_output(upset(scene, "run", "sum.yaml"));
    assert_contains(report, "cell failure probability of 0.004");
    assert_lacks(report, "Failure counts");
    assert_lacks(run_output(upset(scene, "report", "sum.db", "--format=html")), "Failure counts");
    assert_contains(run_output(upset(scene, "report", "sum.db", "--format=csv")),
                    "sum,random,l1d_extra,20,");

    const char *story =
        run_output(upset(scene, "replay", "sum.db", "--space=calibration", "--location=1"));
    assert_contains(story, "2 of 2 ways disabled in every set of l1i");
    assert_contains(story, "Where it cost most");
    json_t *replay = run_json(
        upset(scene, "replay", "sum.db", "--space=random", "--location=0x7", "--format=json"));
    assert_int_equal(
        setting_integer(json_array_get(json_object_get(replay, "measurements"), 0), "value"),
        database_value("sum.db", "SELECT value FROM measurements WHERE space = 'random' AND "
                                 "location = 7 AND measurement = 'cycles'"));
    assert_refusal(upset(scene, "replay", "sum.db", "--space=random", "--location=20"),
                   "from 0 to 19");
    assert_refusal(upset(scene, "compare", "sum.db", "sum.db"), "no failures to compare");

    database_change("sum.db", "UPDATE measurement SET value = value + 1 WHERE name = 'ras_extra'");
    struct run *run = upset(scene, "replay", "sum.db", "--space=random", "--location=7");
    assert_int_equal(run->status, STATUS_FAILED);
    assert_contains(buffer_text(&run->out), "THE DATABASE DISAGREES");
}

static void bad_keys_are_named(void **state)
{
    write_arrays_campaign(1, 1);
    assert_refuses(*state, "faults.pfail", "run", "sum.yaml", "--set=faults.pfail=1.5");
    assert_refuses(*state, "faults.pfail", "run", "sum.yaml", "--set=faults.pfail=-1e-3");
    assert_refuses(*state, "machine.l1d", "run", "sum.yaml", "--set=machine.l1d.size=100");
    assert_refuses(*state, "faults.maps", "run", "sum.yaml", "--set=sampling.samples=100");
    assert_refuses(*state, "sampling.method", "run", "sum.yaml", "--set=sampling.method=raw");
}

static void each_example_loads_its_array(void **state)
{
    static const char *const examples[][3] = {
        {"chase", "l2", "24 laps of 30000 records"},
        {"matrix", "l1d", "24 x 1024 x 24"},
        {"bytecode", "ijump", "11130 steps"},
        {"recursion", "ras", "98301 moves, A(3, 6) = 509"},
    };
    for (size_t i = 0; i < COUNT_OF(examples); i++) {
        char *script = format_text(
            "upset exec \"$BUILT/campaigns/%s.yaml\"; upset run \"$BUILT/campaigns/%s.yaml\" "
            "--db a.db --jobs 1 --set faults.spaces=random --set faults.maps=2",
            examples[i][0], examples[i][0]);
        char *query = format_text(
            "SELECT sum(hits) > 100000 FROM access_maps WHERE campaign = '%s' AND array = '%s'",
            examples[i][0], examples[i][1]);
        assert_contains(shell(*state, script), examples[i][2]);
        assert_rows("a.db", query, "1\n");
        free(query);
        free(script);
    }
    assert_rows("a.db",
                "SELECT count(*) FROM arrays JOIN (SELECT campaign, array, sum(hits) AS hits FROM "
                "access_maps "
                "GROUP BY 1, 2) USING (campaign, array) WHERE hits <> accesses - misses",
                "0\n");
    assert_rows("a.db",
                "SELECT count(DISTINCT bit), sum(bias0 + bias1) / 31 = (SELECT accesses - misses "
                "FROM arrays WHERE "
                "campaign = 'recursion' AND array = 'ras') FROM bias_maps WHERE campaign = "
                "'recursion' AND array = 'ras'",
                "31|1\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(a_killed_campaign_resumes_to_the_same_measurements),
        scene_test(more_maps_run_only_the_new_ones),
        stage_test(wrong_measurements_are_caught_and_taken_back),
        scene_test(reports_and_replays_tell_of_time),
        scene_test(bad_keys_are_named),
        scene_test(each_example_loads_its_array),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
