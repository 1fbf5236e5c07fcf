/* The example network, through exec, run, resume and replay. */
#include <signal.h>

#include "common/setting.h"
#include "tests/support/built.h"
#include "tests/support/database.h"
#include "tests/support/fleet.h"

static void copy_example(void)
{
    copy_built("campaigns/stripes.yaml", "stripes.yaml");
    copy_built("campaigns/stripes.tflite", "stripes.tflite");
    copy_built("campaigns/stripes.npy", "stripes.npy");
}

static void the_example_classifies_its_pictures(void **state)
{
    copy_example();
    const char *listing = run_output(upset(*state, "exec", "stripes.yaml"));
    for (int i = 0; i < 16; i++) {
        char *line = format_text("input %d: class %d:", i, i % 4);
        assert_contains(listing, line);
        free(line);
    }
    shell(*state, "upset exec stripes.yaml --output a.npy\n"
                  "upset exec stripes.yaml --output b.npy --engine plain --set machine.macs=256\n"
                  "cmp a.npy b.npy; grep -qa \"'shape': (16, 4)\" a.npy");
    assert_refuses(*state, "not a .npy file", "run", "stripes.yaml", "--set",
                   "inputs=stripes.tflite");
}

static void a_resumed_campaign_has_the_same_results(void **state)
{
    copy_example();
    shell(*state, "upset run stripes.yaml --db whole.db");
    assert_results_add_up("whole.db");
    assert_rows("whole.db", "SELECT DISTINCT block FROM blocks ORDER BY 1",
                "AO\nDMA\nMAC\nREG\nTSU\nWD\n");
    ration_results(*state);
    struct run *run = upset_start(*state, "run", "stripes.yaml", "--engine=plain", "--jobs=1");
    run_wait_for_sql(run, "stripes.db", UNDER_WAY);
    assert_int_equal(run_kill(run, SIGINT)->status, 130);
    lift_ration(*state);
    shell(*state,
          "rm stripes.yaml stripes.tflite stripes.npy; upset resume stripes.db --engine fast");
    assert_same_results("whole.db", "stripes.db");
    assert_refuses(*state, "has no space", "replay", "stripes.db", "--space=weights", "--bit=0");
}

static void replay_agrees_with_each_stored_outcome(void **state)
{
    copy_example();
    shell(*state, "upset run stripes.yaml --set sampling.samples=3000 --set sampling.method=live"
                  " --set 'faults.spaces=[flip-flops, weights, activations]'");
    assert_results_add_up("stripes.db");
    char *commands = database_rows(
        "stripes.db",
        "SELECT 'upset replay stripes.db --format json --space ' || space || ' --cycle ' || "
        "min(cycle) || ' --location ' || location || ' --bit ' || bit FROM experiments "
        "GROUP BY space, outcome");
    assert_contains(commands, "activations");
    for (char *rest = commands, *line = NULL; (line = strtok_r(rest, "\n", &rest));)
        assert_true(setting_boolean(run_json(run_wait(shell_start(*state, line))), "agrees"));
    free(commands);
    const char *story = shell(*state, "upset replay stripes.db --space flip-flops --cycle 29 "
                                      "--location 'mac.accumulator[24]' --bit 6");
    assert_contains(story, "0 PAD");
    assert_contains(story, "dma.store_data[3]");
    assert_refuses(*state, "bits 0 to 2", "replay", "stripes.db", "--space=flip-flops", "--cycle=0",
                   "--location=tsu.phase", "--bit=3");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(the_example_classifies_its_pictures),
        scene_test(a_resumed_campaign_has_the_same_results),
        scene_test(replay_agrees_with_each_stored_outcome),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
