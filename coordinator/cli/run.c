/* upset run: a campaign from its file to its report. */
#include <stdlib.h>

#include "common/log.h"
#include "coordinator/cli/commands.h"
#include "coordinator/cli/running.h"
#include "coordinator/dispatch/serving/progress.h"
#include "coordinator/dispatch/serving/queue.h"

static bool show_progress(void *progress)
{
    progress_show(progress, 0);
    return !process_asked_to_stop();
}

static bool run_golden(struct study *study, struct error *error)
{
    struct progress progress =
        progress_begin(setting_text(study->job.settings, "name"), "golden run");
    bool ok = study_init(study, &(struct pulse){show_progress, &progress}, error);
    progress_end();
    return ok;
}

/* Nothing is written until the golden run has shown that the input is good. */
static bool run_into(const struct running *running, const char *path, struct study *study,
                     struct error *error)
{
    if (!queue_probe(path, &study->job, error))
        return false;
    if (!run_golden(study, error)) {
        if (error->status == STATUS_INTERRUPTED)
            error_set(error, STATUS_INTERRUPTED,
                      "interrupted in the golden run, before anything was stored. To go on, run "
                      "the same command again");
        return false;
    }
    char *name = copy_text(setting_text(study->job.settings, "name"));
    struct store *store = store_open(path, STORE_CREATE, error);
    struct entry entry;
    bool ok = store && queue_add(store, &study->job, &entry, error);
    study->sampling = sampling_of(study->job.settings);
    if (ok && entry.state == STATE_FINISHED)
        log_message("%s is already finished in %s", name, path);
    ok = ok && running_conduct(running, store, &entry.campaign, entry.state != STATE_FINISHED,
                               study, name, error);
    store_close(store);
    free(name);
    return ok;
}

static bool run(struct arguments *arguments, struct error *error)
{
    struct running running = {0};
    struct study study = {0};
    bool ok = running_init(&running, arguments, error) &&
              running_load_job(arguments, arguments_operands(arguments)[0], &study.job, error);
    if (ok) {
        process_catch_signals();
        const char *given = arguments_text(arguments, "db");
        char *path = given ? copy_text(given)
                           : format_text("%s.db", setting_text(study.job.settings, "name"));
        ok = destination_spares(arguments, "output", path, error) &&
             run_into(&running, path, &study, error);
        free(path);
    }
    study_finish(&study);
    running_finish(&running);
    return ok;
}

const struct command run_command = {
    .name = "run",
    .operands = CAMPAIGN_OPERAND,
    .least_operands = 1,
    .most_operands = 1,
    .summary = "run a campaign and print its report",
    .description = "Does the golden run, runs the experiments on workers that it starts itself, "
                   "stores the outcomes and prints the report. If the database already has the "
                   "campaign, it continues it. Ctrl-C stops it and loses only seconds of work.\n\n"
                   "Examples:\n"
                   "  upset run sort.elf --set sampling.samples=100000\n"
                   "  upset run sort.yaml --launch 'srun -N4'",
    .flags =
        (const struct flag[]){
            {"db", "FILE", "the database (default: NAME.db, after the campaign)"},
            JOB_FLAGS,
            RUNNING_FLAGS,
            {0},
        },
    .run = run,
};
