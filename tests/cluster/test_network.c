/* Workers on another network stack, behind a link that is cut and healed. */
#include <signal.h>

#include "tests/support/fleet.h"

#define LAY_LINK                                                  \
    "ip netns add far\n"                                          \
    "ip link add near type veth peer name far netns far\n"        \
    "ip address add 192.0.2.1/24 dev near; ip link set near up\n" \
    "ip -n far address add 192.0.2.2/24 dev far; ip -n far link set far up"
#define REMOVE_LINK "ip link delete near; ip netns delete far"
#define CUT                                                                             \
    "nft 'add table inet cut\n"                                                         \
    "add chain inet cut in { type filter hook input priority 0; iifname near drop; }\n" \
    "add chain inet cut out { type filter hook output priority 0; oifname near drop; }'"
#define HEAL "nft delete table inet cut"
#define FAR_WORKER "exec ip netns exec far upset worker --jobs 1 --ticket "

static void a_link_is_cut_and_healed(struct scene *scene, const char *method)
{
    prepare_campaign(scene, method, SIZE_BUSY);
    shell(scene, LAY_LINK);
    ration_results(scene);
    struct run *worker = shell_start(scene, FAR_WORKER "t");
    struct run *coordinator =
        upset_start(scene, "serve", "sum.yaml", "--engine", "plain", "--ticket", "t", "--listen",
                    "192.0.2.1", "--lease-timeout", "1s", "--exit-when-done");
    run_wait_for_sql(coordinator, "sum.db", UNDER_WAY);
    shell(scene, CUT);
    run_wait_for_message(coordinator, "its leases expired");
    assert_false(database_value("sum.db", FINISHED));
    lift_ration(scene);
    shell(scene, HEAL);
    run_output(run_wait(coordinator));
    run_output(run_wait(worker));
    shell(scene, REMOVE_LINK);
    assert_undisturbed("sum.db");
}
FOR_BOTH_METHODS(a_link_is_cut_and_healed)

/* No word of the old connection's end reaches the worker. */
static void the_coordinator_restarts_behind_a_cut(void **state)
{
    prepare_campaign(*state, "raw", SIZE_BUSY);
    shell(*state, LAY_LINK);
    ration_results(*state);
    const char *serve =
        "exec upset serve sum.yaml --engine plain --ticket t --listen 192.0.2.1 --exit-when-done";
    struct run *worker = shell_start(*state, FAR_WORKER "t"), *first = shell_start(*state, serve);
    run_wait_for_sql(first, "sum.db", UNDER_WAY);
    shell(*state, CUT);
    run_kill(first, SIGKILL);
    lift_ration(*state);
    struct run *second = shell_start(*state, serve);
    run_wait_for_message(second, "sum: running");
    shell(*state, HEAL);
    run_output(run_wait(second));
    run_output(run_wait(worker));
    shell(*state, REMOVE_LINK);
    assert_undisturbed("sum.db");
}

static void by_default_only_loopback_listens(void **state)
{
    struct run *coordinator = upset_start(*state, "serve", "--db", "queue.db");
    run_wait_for_message(coordinator, "listening");
    assert_string_equal(shell(*state, "ss -Hltn | awk '{ sub(/:[0-9]+$/, \"\", $4); print $4 }'"),
                        "127.0.0.1\n");
}

static void the_command_of_the_systemd_unit_serves(void **state)
{
    prepare_campaign(*state, "raw", SIZE_TINY);
    struct run *service = shell_start(
        *state, "set -f; exec $(sed -n 's/^ExecStart=//p' \"$SOURCE/docs/upset.service\")");
    run_wait_for_message(service, "listening at tcp://localhost:7700");
    upset_start(*state, "worker", "--ticket", "lab.ticket");
    run_output(upset(*state, "submit", "sum.yaml", "--ticket", "lab.ticket.admin"));
    run_wait_for_message(service, "sum: finished");
    const char *success =
        shell(*state, "sed -n 's/^SuccessExitStatus=//p' \"$SOURCE/docs/upset.service\"");
    assert_int_equal(run_kill(service, SIGTERM)->status, strtol(success, NULL, 10));
    assert_undisturbed("lab.db");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(by_default_only_loopback_listens),
        scene_test(the_command_of_the_systemd_unit_serves),
        both_methods(a_link_is_cut_and_healed),
        scene_test(the_coordinator_restarts_behind_a_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
