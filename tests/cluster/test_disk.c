/* A disk that fills up under a campaign. */
#include <signal.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/fleet.h"

#define DATABASE "/run/disk/sum.db"
#define BALLAST "/run/disk/ballast"

static int mount_disk(void **state)
{
    (void)state;
    return mkdir("/run/disk", 0700) || mount("tmpfs", "/run/disk", "tmpfs", 0, "size=32m");
}

static struct run *run_until_paused(struct scene *scene, const char *method)
{
    prepare_campaign(scene, method, SIZE_BUSY);
    shell(scene, "rm -f /run/disk/*");
    ration_results(scene);
    struct run *run =
        upset_start(scene, "run", "sum.yaml", "--engine", "plain", "--jobs", "1", "--db", DATABASE);
    run_wait_for_sql(run, DATABASE, UNDER_WAY);
    shell(scene, "! cat /dev/zero >" BALLAST);
    lift_ration(scene);
    run_wait_for_message(run, "the disk is full; paused");
    return run;
}

static void a_full_disk_pauses(struct scene *scene, const char *method)
{
    struct run *run = run_until_paused(scene, method);
    assert_contains(run_output(upset(scene, "report", DATABASE)), "artial");
    assert_int_equal(unlink(BALLAST), 0);
    run_output(run_wait(run));
    assert_contains(buffer_text(&run->err), "can be written again");
    assert_undisturbed(DATABASE);
}
FOR_BOTH_METHODS(a_full_disk_pauses)

static void a_paused_run_can_be_stopped_and_resumed(void **state)
{
    struct run *run = run_until_paused(*state, "raw");
    int64_t done = database_value(DATABASE, UNDER_WAY);
    assert_int_equal(run_kill(run, SIGTERM)->status, 130);
    assert_int_equal(unlink(BALLAST), 0);
    assert_true(database_value(DATABASE, UNDER_WAY) >= done);
    run_output(upset(*state, "resume", DATABASE));
    assert_string_equal(shell(*state, "ls /run/disk"), "sum.db\n");
    assert_undisturbed(DATABASE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        both_methods(a_full_disk_pauses),
        scene_test(a_paused_run_can_be_stopped_and_resumed),
    };
    return cmocka_run_group_tests(tests, mount_disk, NULL);
}
