/* `serve` with its queue and its tickets, and the workers and commands that talk to it. */
#include <signal.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/setting.h"
#include "tests/support/fleet.h"

static struct run *start_daemon(struct scene *scene)
{
    struct run *daemon = upset_start(scene, "serve", "--db", "queue.db", "--ticket", "t");
    run_wait_for_message(daemon, "listening at tcp://127.0.0.1:");
    return daemon;
}

static struct run *start_worker(struct scene *scene)
{
    return upset_start(scene, "worker", "--ticket", "t", "--jobs", "1");
}

static json_t *campaign_at(struct run *run, size_t index)
{
    return json_array_get(json_object_get(run_json(run), "campaigns"), index);
}

static void a_queue_is_served_in_order(void **state)
{
    prepare_campaign(*state, "raw", SIZE_TINY);
    struct run *daemon = start_daemon(*state);
    assert_contains(run_output(upset(*state, "status", "--ticket", "t")), "There is no campaign.");
    run_output(upset(*state, "submit", "sum.yaml", "--set", "name=z", "--ticket", "t.admin"));
    run_output(upset(*state, "submit", "sum.yaml", "--set", "name=a", "--ticket", "t.admin"));
    struct run *status = upset(*state, "status", "--ticket", "t", "--format", "json");
    assert_string_equal(setting_text(campaign_at(status, 1), "state"), "queued");

    /* The program travels over the wire. */
    assert_int_equal(unlink("sum.elf"), 0);
    start_worker(*state);
    const char *watched = run_output(upset(*state, "status", "--ticket", "t", "--watch"));
    assert_contains(watched, "finished");
    run_wait_for_message(daemon, "a: finished");
    assert_contains(strstr(buffer_text(&daemon->err), "z: finished"), "a: running");

    char *expected = database_rows("calm.db", "SELECT space, outcome, samples FROM totals");
    assert_rows("queue.db", "SELECT space, outcome, samples FROM totals WHERE campaign = 'a'",
                expected);
    free(expected);
    assert_rows("queue.db",
                "SELECT (SELECT sum(experiments) FROM workers) = count(*), "
                "(SELECT sum(experiments_done) FROM progress) = count(*) FROM experiments",
                "1|1\n");
}

static void a_campaign_that_is_asked_for_more_is_not_done(void **state)
{
    write_campaign("raw", SIZE_TINY);
    run_output(upset(*state, "run", "sum.yaml", "--db", "queue.db", "--set", "sampling.samples=9"));
    start_daemon(*state);
    run_output(upset(*state, "submit", "sum.yaml", "--set", "name=first", "--ticket", "t.admin"));
    run_output(upset(*state, "submit", "sum.yaml", "--ticket", "t.admin"));
    const char *text = run_output(upset(*state, "status", "--ticket", "t"));
    assert_contains(text, "queued");
    assert_lacks(text, "100%");
    assert_rows("queue.db", "SELECT count(fraction) FROM progress WHERE campaign = 'sum'", "0\n");
}

static void status_tells_progress_and_workers(void **state)
{
    write_campaign("exhaustive", SIZE_ENDLESS);
    struct run *daemon = start_daemon(*state);
    start_worker(*state);
    run_output(upset(*state, "submit", "sum.yaml", "--engine", "plain", "--ticket", "t.admin"));
    run_wait_for_sql(daemon, "queue.db", UNDER_WAY);
    json_t *about = campaign_at(upset(*state, "status", "--ticket", "t", "--format", "json"), 0);
    assert_string_equal(setting_text(about, "state"), "running");
    static const char *const figures[] = {"experiments_done", "fraction", "rate", "seconds_left"};
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        assert_true(json_number_value(json_object_get(about, figures[i])) > 0);

    char *pid = format_text(" %d ", wait_for_worker(*state, "t", "working"));
    const char *text = run_output(upset(*state, "status", "--ticket", "t"));
    assert_contains(text, "time left");
    assert_contains(text, pid);
    free(pid);
    assert_secret_is_kept("t");
}

static void a_cancelled_campaign_goes_on_when_submitted_again(void **state)
{
    prepare_campaign(*state, "raw", SIZE_BUSY);
    ration_results(*state);
    struct run *daemon = start_daemon(*state);
    start_worker(*state);
    run_output(upset(*state, "submit", "sum.yaml", "--engine", "plain", "--ticket", "t.admin"));
    run_wait_for_sql(daemon, "queue.db", UNDER_WAY);
    assert_contains(run_output(upset(*state, "cancel", "sum", "--ticket", "t.admin")), "cancelled");
    wait_for_worker(*state, "t", "idle");
    assert_rows("queue.db", "SELECT state FROM campaigns", "cancelled\n");
    assert_true(database_holds("queue.db", UNDER_WAY));
    assert_refusal(upset(*state, "cancel", "sun", "--ticket", "t.admin"), "no campaign 'sun'");

    lift_ration(*state);
    run_output(upset(*state, "submit", "sum.yaml", "--ticket", "t.admin"));
    run_wait_for_message(daemon, "sum: finished");
    assert_undisturbed("queue.db");
    assert_refusal(upset(*state, "cancel", "sum", "--ticket", "t.admin"), "has ended");
    assert_refusal(
        upset(*state, "submit", "sum.yaml", "--set", "sampling.seed=2", "--ticket", "t.admin"),
        "another `name`");
}

static void an_early_worker_is_released_at_the_end(void **state)
{
    prepare_campaign(*state, "exhaustive", SIZE_TINY);
    struct run *worker = upset_start(*state, "worker", "--ticket", "sum.db.ticket", "--jobs", "2");
    run_wait_for_message(worker, "waiting up to");
    run_output(upset(*state, "serve", "sum.yaml", "--exit-when-done"));
    run_output(run_wait(worker));
    assert_int_equal(count_processes(), 0);
    assert_undisturbed("sum.db");
}

static void a_worker_that_is_slow_to_read_is_released_too(void **state)
{
    write_campaign("raw", SIZE_TINY);
    struct run *daemon =
        upset_start(*state, "serve", "sum.yaml", "--set", "sampling.samples=100000000", "--ticket",
                    "t", "--exit-when-done");
    struct run *worker = start_worker(*state);
    run_wait_for_sql(daemon, "sum.db", UNDER_WAY);
    assert_int_equal(kill(-worker->pid, SIGSTOP), 0);
    run_output(upset(*state, "cancel", "sum", "--ticket", "t.admin"));
    run_wait_for_message(daemon, "releasing the workers");
    assert_int_equal(kill(-worker->pid, SIGCONT), 0);
    run_output(run_wait(worker));
    run_output(run_wait(daemon));
}

static void tickets_are_private_and_outlast_a_restart(void **state)
{
    write_campaign("raw", SIZE_TINY);
    shell(*state, "touch t; chmod 644 t");
    struct run *daemon = start_daemon(*state), *worker = start_worker(*state);
    assert_string_equal(shell(*state, "stat -c %a t t.admin"), "600\n600\n");
    const char *before = shell(*state, "cat t t.admin");
    pid_t pid = wait_for_worker(*state, "t", "idle");

    static const int signals[] = {SIGTERM, SIGKILL};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        assert_int_equal(run_kill(daemon, signals[i])->status, i ? 128 + SIGKILL : 130);
        daemon = start_daemon(*state);
        assert_int_equal(wait_for_worker(*state, "t", "idle"), pid);
    }
    assert_string_equal(shell(*state, "cat t t.admin"), before);
    run_output(upset(*state, "submit", "sum.yaml", "--ticket", "t.admin"));
    run_wait_for_message(daemon, "sum: finished");
    assert_int_equal(run_kill(worker, SIGTERM)->status, 130);
    run_wait_for_message(daemon, " left");
}

/* The coordinator may still list the one that was killed before. */
static pid_t kill_next_worker(struct scene *scene, const char *state, pid_t before)
{
    pid_t pid = before;
    while (pid == before)
        pid = wait_for_worker(scene, "t", state);
    assert_int_equal(kill(pid, SIGKILL), 0);
    return pid;
}

static void only_workers_that_get_to_work_are_replaced_for_ever(void **state)
{
    enum { FALSE_STARTS = 5 };
    write_campaign("raw", SIZE_ENDLESS);
    ration_results(*state);
    struct run *daemon =
        upset_start(*state, "serve", "--db=queue.db", "--ticket=t", "--lease-timeout=1s");
    run_wait_for_message(daemon, "listening");
    struct run *parent = start_worker(*state);
    pid_t pid = 0;
    for (unsigned i = 0; i < FALSE_STARTS; i++)
        pid = kill_next_worker(*state, "idle", pid);
    assert_int_equal(run_wait(parent)->status, 1);
    assert_contains(buffer_text(&parent->err), "5 times in a row before it had loaded");

    run_output(upset(*state, "submit", "sum.yaml", "--ticket", "t.admin"));
    parent = start_worker(*state);
    for (unsigned i = 0; i <= FALSE_STARTS; i++)
        pid = kill_next_worker(*state, "working", pid);
    assert_int_equal(run_kill(parent, SIGTERM)->status, 130);
}

static void systemd_hears_when_the_tickets_are_written(void **state)
{
    int listener = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    struct sockaddr_un address = {AF_UNIX, "notify"};
    assert_int_equal(bind(listener, (struct sockaddr *)&address, sizeof address), 0);
    shell_start(*state, "export NOTIFY_SOCKET=notify; exec upset serve --db queue.db --ticket t");
    char heard[16] = "";
    assert_true(recv(listener, heard, sizeof heard - 1, 0) > 0);
    assert_int_equal(access("t", F_OK) + access("t.admin", F_OK), 0);
    assert_string_equal(heard, "READY=1");
    close(listener);
}

static void nobody_waits_for_ever(void **state)
{
    assert_contains(
        buffer_text(&upset(*state, "worker", "--ticket", "t", "--give-up", "0.1s")->err),
        "giving up");
    struct run *daemon = start_daemon(*state);
    /* Stopped, it keeps its port from other programs. */
    assert_int_equal(kill(daemon->pid, SIGSTOP), 0);
    struct run *worker = upset(*state, "worker", "--ticket", "t", "--give-up", "0.2s");
    assert_int_equal(worker->status, 1);
    assert_contains(buffer_text(&worker->err), "giving up");
    struct run *status = upset(*state, "status", "--ticket", "t", "--give-up", "0.2s");
    assert_int_equal(status->status, 1);
    assert_contains(buffer_text(&status->err), "no answer");
}

static void a_second_coordinator_is_refused(void **state)
{
    write_campaign("raw", SIZE_TINY);
    start_daemon(*state);
    const char *message = "another coordinator is using queue.db";
    assert_refusal(upset(*state, "serve", "--db", "queue.db", "--ticket", "u"), message);
    assert_refusal(upset(*state, "run", "sum.yaml", "--db", "queue.db"), message);
    assert_refusal(upset(*state, "resume", "queue.db"), message);
    assert_int_equal(access("u", F_OK), -1);
    run_output(upset(*state, "status", "--ticket", "t"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(a_queue_is_served_in_order),
        scene_test(a_campaign_that_is_asked_for_more_is_not_done),
        scene_test(status_tells_progress_and_workers),
        scene_test(a_cancelled_campaign_goes_on_when_submitted_again),
        scene_test(an_early_worker_is_released_at_the_end),
        scene_test(a_worker_that_is_slow_to_read_is_released_too),
        scene_test(tickets_are_private_and_outlast_a_restart),
        scene_test(only_workers_that_get_to_work_are_replaced_for_ever),
        scene_test(systemd_hears_when_the_tickets_are_written),
        scene_test(nobody_waits_for_ever),
        scene_test(a_second_coordinator_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
