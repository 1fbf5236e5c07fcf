/* Campaigns through a real Slurm of one node. */
#include <signal.h>

#include "tests/support/fleet.h"

#define SBATCH "sbatch --nodes 1 --output job.log \"$SOURCE/docs/campaign.sbatch\" sum.yaml"

static int start_slurm(void **state)
{
    if (setenv("SLURM_CONF", "/run/slurm/slurm.conf", 1) || scene_enter(state))
        return -1;
    shell(*state, "\"$SOURCE/tests/cluster/slurm.sh\"");
    int result = scene_leave(state);
    *state = NULL;
    return result;
}

static struct run *start_through_srun(struct scene *scene)
{
    struct run *run =
        upset_start(scene, "run", "sum.yaml", "--engine", "plain", "--launch", "srun -n2");
    run_wait_for_sql(run, "sum.db", "SELECT count(*) >= 2 FROM workers");
    return run;
}

static void srun_places_the_workers(void **state)
{
    prepare_campaign(*state, "raw", SIZE_BUSY);
    ration_results(*state);
    struct run *run = start_through_srun(*state);
    lift_ration(*state);
    assert_contains(run_output(run_wait(run)), "sdc");
    wait_for_no_process();
    assert_string_equal(shell(*state, "ls sum.db*"), "sum.db\n");
    assert_undisturbed("sum.db");
}

static void no_task_outlives_its_run(void **state)
{
    write_campaign("raw", SIZE_ENDLESS);
    static const int signals[] = {SIGINT, SIGKILL};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        shell(*state, "rm -f sum.db*");
        struct run *run = start_through_srun(*state);
        assert_secret_is_kept("sum.db-ticket");
        assert_int_equal(kill(i ? run->pid : -run->pid, signals[i]), 0);
        assert_int_equal(run_wait(run)->status, 128 + signals[i]);
        wait_for_no_process();
    }
}

static void the_sample_job_goes_on_after_scancel(void **state)
{
    prepare_campaign(*state, "exhaustive", SIZE_BUSY);
    ration_results(*state);
    struct run *job = shell_start(*state, "SBATCH_WAIT=1 " SBATCH " --engine plain");
    run_wait_for_sql(job, "sum.db", UNDER_WAY);
    shell(*state, "scancel --name upset");
    run_wait(job);
    assert_contains(shell(*state, "cat job.log"), "upset resume sum.db");
    assert_rows("sum.db", "SELECT state FROM campaigns", "interrupted\n");

    lift_ration(*state);
    assert_contains(shell(*state, "SBATCH_WAIT=1 " SBATCH "; cat job.log"), "sdc");
    assert_undisturbed("sum.db");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(srun_places_the_workers),
        scene_test(the_sample_job_goes_on_after_scancel),
        scene_test(no_task_outlives_its_run),
    };
    return cmocka_run_group_tests(tests, start_slurm, NULL);
}
