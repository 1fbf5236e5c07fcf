/* Campaigns through a real sshd, which answers under two addresses. */
#include <signal.h>

#include "tests/support/fleet.h"

static void start_sshd(struct scene *scene)
{
    struct run *sshd = shell_start(scene, "exec \"$SOURCE/tests/cluster/sshd.sh\"");
    run_wait_for_message(sshd, "listening on 127.0.0.1");
    run_wait_for_message(sshd, "listening on 127.0.0.2");
}

static struct run *start_on(struct scene *scene, const char *hosts)
{
    return upset_start(scene, "run", "sum.yaml", "--engine", "plain", "--jobs", "1", "--hosts",
                       hosts, "--ssh", "ssh -F ssh_config");
}

static void each_host_gets_workers(void **state)
{
    prepare_campaign(*state, "raw", SIZE_BUSY);
    start_sshd(*state);
    ration_results(*state);
    struct run *run = start_on(*state, "127.0.0.1,root@127.0.0.2");
    run_wait_for_sql(run, "sum.db", "SELECT count(*) = 2 FROM workers");
    lift_ration(*state);
    assert_contains(run_output(run_wait(run)), "sdc");
    wait_for_no_process();
    assert_rows("sum.db", "SELECT count(*) FROM workers", "2\n");
    assert_undisturbed("sum.db");
}

static void a_host_that_is_down_is_done_without(void **state)
{
    prepare_campaign(*state, "exhaustive", SIZE_BUSY);
    start_sshd(*state);
    ration_results(*state);
    struct run *run = start_on(*state, "127.0.0.3,127.0.0.1");
    run_wait_for_message(run, "ssh to 127.0.0.3 ended with status 255\n"); /* for good */
    lift_ration(*state);
    run_output(run_wait(run));
    assert_undisturbed("sum.db");
}

static void no_remote_worker_outlives_its_run(void **state)
{
    write_campaign("raw", SIZE_ENDLESS);
    start_sshd(*state);
    static const int signals[] = {SIGINT, SIGKILL};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        shell(*state, "rm -f sum.db*");
        struct run *run = start_on(*state, "127.0.0.1");
        run_wait_for_sql(run, "sum.db", UNDER_WAY);
        assert_int_equal(count_processes(), 3);
        assert_int_equal(kill(-run->pid, signals[i]), 0);
        assert_int_equal(run_wait(run)->status, 128 + signals[i]);
        wait_for_no_process();
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(each_host_gets_workers),
        scene_test(a_host_that_is_down_is_done_without),
        scene_test(no_remote_worker_outlives_its_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
