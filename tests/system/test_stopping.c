/* Stopping a run in every way, and what is left of it. */
#include <signal.h>
#include <unistd.h>

#include "tests/support/fleet.h"

#define RUN_SLOWLY "exec upset run sum.yaml --engine plain --jobs 2 "

static struct run *start_under_way(struct scene *scene, const char *command, const char *database)
{
    struct run *run = shell_start(scene, command);
    run_wait_for_sql(run, database, UNDER_WAY);
    return run;
}

/* Returns the command that it printed. */
static const char *assert_stopped(struct run *run)
{
    assert_int_equal(run_wait(run)->status, 130);
    assert_string_equal(buffer_text(&run->out), "");
    assert_int_equal(count_processes(), 0);
    assert_contains(buffer_text(&run->err), "upset resume ");
    return strstr(buffer_text(&run->err), "upset resume ");
}

static void ctrl_c_prints_the_command_that_resumes(void **state)
{
    prepare_campaign(*state, "raw", SIZE_BUSY);
    const char *database = "-it's $HOME.db";
    ration_results(*state);
    struct run *run = start_under_way(*state, RUN_SLOWLY "--db=\"-it's \\$HOME.db\"", database);
    assert_int_equal(kill(-run->pid, SIGINT), 0);
    const char *command = assert_stopped(run);
    assert_rows(database, "SELECT state FROM campaigns", "interrupted\n");
    lift_ration(*state);
    assert_contains(shell(*state, command), "sdc");
    assert_undisturbed(database);
}

static void a_stopped_daemon_prints_it_too(void **state)
{
    prepare_campaign(*state, "exhaustive", SIZE_TINY);
    struct run *daemon = upset_start(*state, "serve", "sum.yaml", "--db=-a b.db");
    run_wait_for_message(daemon, "sum: running");
    shell(*state, assert_stopped(run_kill(daemon, SIGTERM)));
    assert_undisturbed("-a b.db");
}

static void a_stopped_database_is_one_file_that_anyone_can_read(void **state)
{
    write_campaign("exhaustive", SIZE_ENDLESS);
    shell(*state, "mkdir shelf");
    struct run *run = start_under_way(*state, RUN_SLOWLY "--db shelf/sum.db", "shelf/sum.db");
    assert_stopped(run_kill(run, SIGTERM));
    assert_string_equal(shell(*state, "ls -A shelf"), "sum.db\n");

    /* Root could write there all the same, and others may not reach the build folder. */
    const char *report = shell(
        *state, "cp \"$UPSET\" copy; chmod 755 . copy; chmod 444 shelf/*; chmod 555 shelf\n"
                "trap 'chmod 755 shelf' EXIT; as=\n"
                "[ $(id -u) != 0 ] || as='setpriv --reuid 65534 --regid 65534 --clear-groups'\n"
                "$as ./copy sql shelf/sum.db 'SELECT state FROM campaigns'\n"
                "$as ./copy report shelf/sum.db");
    assert_contains(report, "interrupted");
    assert_contains(report, "registers");
}

static void report_and_sql_work_during_a_run(void **state)
{
    write_campaign("raw", SIZE_ENDLESS);
    struct run *run = start_under_way(*state, RUN_SLOWLY, "sum.db");
    assert_contains(run_output(upset(*state, "report", "sum.db")), "artial");
    assert_contains(run_output(upset(*state, "sql", "sum.db", "SELECT state FROM campaigns")),
                    "running");
    assert_stopped(run_kill(run, SIGTERM));
}

static void assert_workers_end_with(struct run *run)
{
    assert_true(count_processes() >= 3);
    run_kill(run, SIGKILL);
    wait_for_no_process();
}

static void no_local_worker_outlives_a_killed_run(void **state)
{
    write_campaign("raw", SIZE_ENDLESS);
    assert_workers_end_with(start_under_way(*state, RUN_SLOWLY, "sum.db"));
}

/* The launcher passes no signal on, so the workers have only their connection to go by. */
static void no_launched_worker_outlives_a_killed_run(void **state)
{
    write_campaign("raw", SIZE_ENDLESS);
    struct run *run = start_under_way(
        *state, RUN_SLOWLY "--listen 127.0.0.1 --launch 'setsid --fork --wait'", "sum.db");
    assert_string_equal(shell(*state, "stat -c %a sum.db-ticket"), "600\n");
    assert_secret_is_kept("sum.db-ticket");
    assert_workers_end_with(run);
}

static void a_host_gets_its_ticket_on_standard_input(void **state)
{
    write_campaign("raw", SIZE_ENDLESS);
    write_text("login", "read -r ticket; printf '%s\\n' \"$ticket\" >seen\n"
                        "cat seen - | sh -c \"$2\"\n");
    struct run *run =
        start_under_way(*state, RUN_SLOWLY "--hosts 127.0.0.1 --ssh 'sh login'", "sum.db");
    assert_secret_is_kept("seen");
    assert_workers_end_with(run);
}

static void a_launcher_that_fails_ends_the_run(void **state)
{
    write_campaign("raw", SIZE_TINY);
    struct run *run =
        upset(*state, "run", "sum.yaml", "--listen", "127.0.0.1", "--launch", "false");
    assert_int_equal(run->status, 1);
    assert_contains(buffer_text(&run->err), "`false` ended with status 1");
    assert_string_equal(shell(*state, "ls sum.db*"), "sum.db\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(ctrl_c_prints_the_command_that_resumes),
        scene_test(a_stopped_daemon_prints_it_too),
        scene_test(a_stopped_database_is_one_file_that_anyone_can_read),
        scene_test(report_and_sql_work_during_a_run),
        scene_test(no_local_worker_outlives_a_killed_run),
        scene_test(no_launched_worker_outlives_a_killed_run),
        scene_test(a_host_gets_its_ticket_on_standard_input),
        scene_test(a_launcher_that_fails_ends_the_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
