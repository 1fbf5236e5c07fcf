/* The examples with interrupts and floating point. Their outputs are those of QEMU's virt board. */
#include "tests/support/built.h"
#include "tests/support/database.h"
#include "tests/support/scene.h"

/* Adds its campaign to a.db. */
static void run_example(struct scene *scene, const char *name, const char *output)
{
    char *program = format_text("campaigns/%s.elf", name);
    char *campaign = format_text("campaigns/%s.yaml", name);
    const char *copy = strchr(campaign, '/') + 1;
    copy_built(program, strchr(program, '/') + 1);
    copy_built(campaign, copy);
    assert_string_equal(run_output(upset(scene, "exec", copy)), output);
    run_output(upset(scene, "run", copy, "--db", "a.db", "--set", "sampling.samples=2000"));
    assert_results_add_up("a.db");
    free(campaign);
    free(program);
}

static void hardening_protects_the_scheduler(void **state)
{
    static const char output[] = "8 bursts, digest 7407183a\n";
    run_example(*state, "scheduler-baseline", output);
    run_example(*state, "scheduler-hardened", output);
    assert_rows("a.db",
                "SELECT DISTINCT campaign FROM totals WHERE outcome = 'corrected' AND samples",
                "scheduler-hardened\n");
    assert_rows("a.db",
                "SELECT sum(estimate * (campaign = 'scheduler-baseline')) > "
                "3 * sum(estimate * (campaign = 'scheduler-hardened')) FROM by_variable WHERE "
                "failure AND space = 'memory' AND (variable LIKE 'state%' OR "
                "variable LIKE '%stack' OR variable = 'context_duplicates')",
                "1\n");
    assert_rows("a.db",
                "SELECT DISTINCT function FROM by_line WHERE failure AND file LIKE '%/switch.S' "
                "ORDER BY 1",
                "context_resume\ntrap_entry\n");
}

static void faults_reach_the_floats_of_the_tracker(void **state)
{
    run_example(*state, "tracker",
                "height 195569 +- 57 cm, speed -1747 cm/s\n"
                "height 183427 +- 57 cm, speed -3011 cm/s\n"
                "height 166496 +- 57 cm, speed -3729 cm/s\n");
    assert_rows("a.db",
                "SELECT DISTINCT register, variable FROM experiments WHERE space = 'fp-registers' "
                "AND location = 10 AND variable = 'correct::reading'",
                "fa0|correct::reading\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(hardening_protects_the_scheduler),
        scene_test(faults_reach_the_floats_of_the_tracker),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
