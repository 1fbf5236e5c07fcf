#include "tests/support/stage.h"

#include <signal.h>
#include <sys/wait.h>

#include "tests/support/database.h"
#include "tests/support/guests.h"

int stage_enter(void **state)
{
    struct stage *stage = allocate(1, sizeof *stage);
    int result = scene_enter(state);
    stage->scene = *state;
    *state = stage;
    return result;
}

int stage_leave(void **state)
{
    struct stage *stage = *state;
    if (stage->troupe)
        troupe_destroy(stage->troupe);
    *state = stage->scene;
    free(stage);
    return scene_leave(state);
}

void stage_serve(struct stage *stage, unsigned rounds, unsigned samples, const char *option)
{
    write_checksum_program("sum.elf", rounds);
    char *campaign = format_text("program: sum.elf\nfaults: {spaces: [registers, "
                                 "results]}\nsampling: {method: %s, samples: %u}\n",
                                 samples ? "raw" : "exhaustive", samples ? samples : 1);
    write_text("sum.yaml", campaign);
    free(campaign);
    stage_serve_campaign(stage, option);
}

void stage_serve_campaign(struct stage *stage, const char *option)
{
    stage->coordinator = upset_start(stage->scene, "serve", "sum.yaml", "--db=served.db",
                                     "--listen=tcp://127.0.0.1:*", "--ticket=ticket", option);
    run_wait_for_message(stage->coordinator, "listening at");
    stage->troupe = troupe_create("ticket");
}

bool stage_is_served(const struct stage *stage)
{
    siginfo_t end = {0};
    return waitid(P_PID, (id_t)stage->coordinator->pid, &end, WEXITED | WNOHANG | WNOWAIT) == 0 &&
           !end.si_pid;
}

void stage_play(const struct stage *stage)
{
    if (!stage_is_served(stage))
        give_up("the coordinator has ended:\n%s", buffer_text(&run_wait(stage->coordinator)->err));
    troupe_play(stage->troupe);
}

void stage_play_until(const struct stage *stage, const char *query)
{
    while (!database_holds("served.db", query))
        stage_play(stage);
}

void assert_ends_undisturbed(const struct stage *stage)
{
    stage_play_until(stage, "SELECT state NOT IN ('queued', 'running') FROM campaigns");
    assert_int_equal(run_kill(stage->coordinator, SIGTERM)->status, STATUS_INTERRUPTED);
    assert_rows("served.db", "SELECT campaign, state FROM campaigns", "sum|finished\n");
    run_output(upset(stage->scene, "run", "sum.yaml", "--db=calm.db", "--jobs=1"));
    assert_same_results("calm.db", "served.db");
}
