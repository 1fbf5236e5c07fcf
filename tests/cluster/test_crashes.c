/* A crash before and after every flush of a small campaign, from the making of its database on. */
#include <signal.h>

#include "tests/support/fleet.h"

enum { SIZE = 100 };

/* Returns whether the run got as far as this step. */
static bool crash_at(struct scene *scene, unsigned step)
{
    shell(scene, "rm -f sum.db*");
    char *command = format_text(
        "export TRIPWIRE_STEP=%u; exec upset run sum.yaml --engine plain --jobs 1", step);
    scene_preload(scene, getenv("TRIPWIRE"));
    struct run *run = run_wait(shell_start(scene, command));
    scene_preload(scene, NULL);
    free(command);
    if (run->status != 128 + SIGKILL)
        run_output(run);
    wait_for_no_process();
    return run->status != 0;
}

static void every_crash_is_survived(struct scene *scene, const char *method)
{
    prepare_campaign(scene, method, SIZE);
    unsigned step = 1, with_results = 0;
    for (; crash_at(scene, step); step++) {
        /* A copy is looked at, so that the recovery is left to the program. */
        shell(scene, "rm -rf copy; mkdir copy; cp sum.db* copy");
        bool has_results = database_holds("copy/sum.db", UNDER_WAY);
        with_results += has_results;
        run_output(has_results ? upset(scene, "resume", "sum.db")
                               : upset(scene, "run", "sum.yaml"));
        assert_string_equal(shell(scene, "ls sum.db*"), "sum.db\n");
        assert_undisturbed("sum.db");
    }
    print_message("%u crashes, %u of them with results stored\n", step - 1, with_results);
    assert_in_range(with_results, 1, step - 2);
}
FOR_BOTH_METHODS(every_crash_is_survived)

int main(void)
{
    const struct CMUnitTest tests[] = {both_methods(every_crash_is_survived)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
