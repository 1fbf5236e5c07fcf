/* Coordinators and workers that are killed or frozen in the middle of a campaign. */
#include <signal.h>

#include "tests/support/dice.h"
#include "tests/support/fleet.h"

enum { KILLS = 50, COORDINATOR = 0, PROCESSES = 3, FIRST_SIZE = 2 * SIZE_BUSY };

static struct run *start_coordinator(struct scene *scene, const char *lease_timeout)
{
    return upset_start(scene, "serve", "sum.yaml", "--engine", "plain", "--ticket", "t",
                       "--lease-timeout", lease_timeout);
}

static struct run *start_worker(struct scene *scene)
{
    return upset_start(scene, "worker", "--ticket", "t", "--jobs", "1");
}

static struct run *start_process(struct scene *scene, unsigned index)
{
    return index == COORDINATOR ? start_coordinator(scene, "2s") : start_worker(scene);
}

static void wait_for_commit(struct run *coordinator)
{
    char *query = format_text("SELECT (" UNDER_WAY ") > %lld OR (" FINISHED ")",
                              (long long)database_value("sum.db", UNDER_WAY));
    run_wait_for_sql(coordinator, "sum.db", query);
    free(query);
}

/* Kills come at all stages: during a start, before workers are back, and at full speed. */
static void wait_for_some_stage(struct run *coordinator, struct dice *dice)
{
    unsigned stage = dice_roll(dice, 4);
    if (stage >= 1)
        run_wait_for_message(coordinator, "listening");
    if (stage >= 2)
        run_wait_for_message(coordinator, "joined");
    if (stage >= 3)
        wait_for_commit(coordinator);
}

/* Returns whether all kills came while the campaign was unfinished. */
static bool run_with_kills(struct scene *scene, struct dice *dice)
{
    shell(scene, "rm -f sum.db*");
    struct run *runs[PROCESSES];
    for (unsigned i = 0; i < PROCESSES; i++)
        runs[i] = start_process(scene, i);
    run_wait_for_sql(runs[COORDINATOR], "sum.db", UNDER_WAY);
    for (unsigned kills = 0; kills < KILLS; kills++) {
        wait_for_some_stage(runs[COORDINATOR], dice);
        unsigned victim = dice_roll(dice, PROCESSES);
        assert_int_equal(run_kill(runs[victim], SIGKILL)->status, 128 + SIGKILL);
        runs[victim] = start_process(scene, victim);
    }
    bool unfinished = !database_value("sum.db", FINISHED);
    run_wait_for_sql(runs[COORDINATOR], "sum.db", FINISHED);
    for (unsigned i = 0; i < PROCESSES; i++)
        run_kill(runs[i], SIGTERM);
    assert_undisturbed("sum.db");
    return unfinished;
}

static void fifty_kills_change_nothing(struct scene *scene, const char *method)
{
    /* A machine that is done too soon gets a larger campaign. */
    unsigned size = FIRST_SIZE;
    for (bool enough = false; !enough; size *= 2) {
        prepare_campaign(scene, method, size);
        enough = run_with_kills(scene, &(struct dice){.seed = strlen(method)});
    }
}
FOR_BOTH_METHODS(fifty_kills_change_nothing)

static void a_worker_wakes_after_its_lease_expired(struct scene *scene, const char *method)
{
    prepare_campaign(scene, method, SIZE_BUSY);
    ration_results(scene);
    struct run *coordinator = start_coordinator(scene, "0.5s"), *sleeper = start_worker(scene);
    run_wait_for_sql(coordinator, "sum.db", UNDER_WAY);
    wait_for_worker(scene, "t", "working");
    assert_int_equal(kill(-sleeper->pid, SIGSTOP), 0);
    run_wait_for_message(coordinator, "its leases expired");

    /* Another takes its leases over, and leaves the rest to it. */
    struct run *other = start_worker(scene);
    run_wait_for_sql(coordinator, "sum.db", "SELECT count(*) = 2 FROM workers");
    run_kill(other, SIGTERM);
    assert_false(database_value("sum.db", FINISHED));
    lift_ration(scene);
    assert_int_equal(kill(-sleeper->pid, SIGCONT), 0);
    run_wait_for_message(coordinator, "sum: finished");
    assert_rows("sum.db", "SELECT count(*) FROM workers", "2\n");
    assert_undisturbed("sum.db");
}
FOR_BOTH_METHODS(a_worker_wakes_after_its_lease_expired)

static void a_killed_worker_is_replaced(void **state)
{
    prepare_campaign(*state, "raw", SIZE_BUSY);
    ration_results(*state);
    struct run *coordinator = start_coordinator(*state, "30s"), *parent = start_worker(*state);
    run_wait_for_message(coordinator, "joined");
    assert_int_equal(kill(wait_for_worker(*state, "t", "working"), SIGKILL), 0);
    run_wait_for_message(parent, "starting another");
    run_wait_for_message(coordinator, "was lost; its leases go to others");
    lift_ration(*state);
    run_wait_for_message(coordinator, "sum: finished");
    assert_undisturbed("sum.db");
}

static void time_in_suspension_is_not_silence(void **state)
{
    prepare_campaign(*state, "raw", SIZE_BUSY);
    ration_results(*state);
    struct run *coordinator = start_coordinator(*state, "1s");
    run_wait_for_message(coordinator, "listening");
    struct run *worker =
        upset_start(*state, "worker", "--ticket", "t", "--jobs", "1", "--give-up", "3s");
    run_wait_for_sql(coordinator, "sum.db", UNDER_WAY);

    /* Each command that gives up marks a time in which the worker has nothing to read. */
    assert_int_equal(kill(coordinator->pid, SIGSTOP), 0);
    assert_int_equal(upset(*state, "status", "--ticket", "t", "--give-up", "0.3s")->status, 1);
    assert_int_equal(kill(-worker->pid, SIGSTOP), 0);
    assert_int_equal(upset(*state, "status", "--ticket", "t", "--give-up", "3s")->status, 1);
    assert_int_equal(kill(-worker->pid, SIGCONT), 0);
    assert_int_equal(upset(*state, "status", "--ticket", "t", "--give-up", "0.3s")->status, 1);
    assert_false(database_value("sum.db", FINISHED));
    lift_ration(*state);
    assert_int_equal(kill(coordinator->pid, SIGCONT), 0);
    run_wait_for_sql(worker, "sum.db", FINISHED);
    assert_undisturbed("sum.db");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(a_killed_worker_is_replaced),
        scene_test(time_in_suspension_is_not_silence),
        both_methods(a_worker_wakes_after_its_lease_expired),
        both_methods(fifty_kills_change_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
