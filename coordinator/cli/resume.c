/* upset resume: going on with the campaigns of a database. */
#include <stdlib.h>

#include "coordinator/cli/commands.h"
#include "coordinator/cli/operand.h"
#include "coordinator/cli/running.h"

enum { SAME_ENGINE = -1 };

static bool resume(const struct running *running, struct store *store, const char *name, int engine,
                   struct error *error)
{
    LIST(int64_t) campaigns = {0};
    int64_t named = 0;
    store_begin(store);
    bool ok = !name || store_need_campaign(store, name, &named, error);
    for (int64_t campaign = 0; (campaign = store_campaign_after(store, campaign));) {
        enum state state = store_state(store, campaign);
        if (state != STATE_FINISHED && (name ? campaign == named : state != STATE_CANCELLED))
            *LIST_ADD(campaigns) = campaign;
    }
    for (size_t i = 0; engine != SAME_ENGINE && i < campaigns.count; i++)
        store_set_engine(store, campaigns.items[i], (enum engine_kind)engine);
    struct study study = {0};
    ok = store_commit(store, error) && ok &&
         running_conduct(running, store, campaigns.items, campaigns.count, &study, name, error);
    free(campaigns.items);
    return ok;
}

static bool run(struct arguments *arguments, struct error *error)
{
    int engine = SAME_ENGINE;
    if (!arguments_choice(arguments, "engine", engine_names, &engine, error))
        return false;
    struct running running = {0};
    process_catch_signals();
    const char *name = NULL;
    struct store *store =
        running_init(&running, arguments, error)
            ? operand_open(arguments, arguments_operands(arguments)[0], STORE_WRITE, &name, error)
            : NULL;
    bool ok = store && resume(&running, store, name, engine, error);
    store_close(store);
    running_finish(&running);
    return ok;
}

const struct command resume_command = {
    .name = "resume",
    .operands = "DB[:NAME]",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "finish the campaigns of a database",
    .description = "Runs what is missing from each campaign that is neither finished nor "
                   "cancelled, and prints the report. The database holds the programs, so no other "
                   "file is needed. The results are those of a run that was never interrupted.\n\n"
                   "Example:\n"
                   "  upset resume sort.db --jobs 8",
    .flags =
        (const struct flag[]){
            {"campaign", "NAME", "only this campaign, even if it was cancelled"},
            {"engine", "fast|plain", "go on with this engine (default: the same as before)"},
            RUNNING_FLAGS,
            {0},
        },
    .run = run,
};
