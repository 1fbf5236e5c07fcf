/* upset worker: lending this machine's cores to a coordinator. */
#include <stdlib.h>
#include <unistd.h>

#include "coordinator/cli/commands.h"
#include "coordinator/cli/running.h"
#include "worker/crew.h"

static uint64_t number_in(const char *variable)
{
    const char *text = getenv(variable);
    return text ? strtoull(text, NULL, 10) : 0;
}

/* A launcher that starts several tasks on a node, and binds none, shares its cores among them. */
static uint64_t default_jobs(void)
{
    uint64_t cores = process_cores(), share = number_in("SLURM_CPUS_PER_TASK");
    uint64_t tasks = number_in("OMPI_COMM_WORLD_LOCAL_SIZE");
    if (!tasks)
        tasks = number_in("SLURM_STEP_TASKS_PER_NODE");
    if (!share && tasks > 1)
        share = ((uint64_t)sysconf(_SC_NPROCESSORS_ONLN) + tasks - 1) / tasks;
    return share && share < cores ? share : cores;
}

static bool run(struct arguments *arguments, struct error *error)
{
    struct worker_options options = {.patience = WORKER_PATIENCE,
                                     .attached = arguments_text(arguments, "attached") != NULL};
    const char *ticket = NULL;
    uint64_t jobs = default_jobs();
    if (!arguments_need(arguments, "ticket", &ticket, error) ||
        !arguments_integer(arguments, "jobs", 1, MOST_JOBS, &jobs, error) ||
        !arguments_duration(arguments, "give-up", &options.patience, error))
        return false;
    bool piped = strcmp(ticket, "-") == 0;
    if ((!piped && !ticket_await(ticket, options.patience, error)) ||
        !ticket_read(&options.ticket, ticket, error))
        return false;
    process_catch_signals();
    if (crew_run(&options, (unsigned)jobs, piped && options.attached, error))
        return true;
    if (error->status != STATUS_INTERRUPTED || !options.attached)
        return false;
    arguments_set_status(arguments,
                         STATUS_INTERRUPTED); /* the run that started it tells the user */
    return true;
}

const struct command worker_command = {
    .name = "worker",
    .operands = "",
    .summary = "run experiments for a coordinator",
    .description = "Joins the coordinator that the ticket names, and works until it is released. "
                   "Programs come over the wire. It may start before the coordinator, and it waits "
                   "through a restart.\n\n"
                   "Example:\n"
                   "  upset worker --ticket lab.ticket",
    .flags =
        (const struct flag[]){
            {"ticket", "FILE", "as written by `upset serve`; - reads standard input"},
            {"jobs", "N", "worker processes (default: one a core)"},
            {"give-up", "TIME", "how long the coordinator may be silent (default: 10m)"},
            {"attached", NULL, "exit with the coordinator, and not wait for a restart"},
            {0},
        },
    .run = run,
};
