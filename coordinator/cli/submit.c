/* upset submit: adding campaigns to a coordinator's queue. */
#include "coordinator/cli/commands.h"
#include "coordinator/cli/remote.h"
#include "coordinator/cli/running.h"

static bool submit(const struct arguments *arguments, struct client *client, const char *path,
                   json_t *campaigns, struct error *error)
{
    struct job job = {0};
    json_t *row = running_load_job(arguments, path, &job, error) && running_try_job(&job, error)
                      ? client_submit(client, &job, error)
                      : NULL;
    job_finish(&job);
    return row && json_array_append_new(campaigns, row) == 0;
}

static bool run(struct arguments *arguments, struct error *error)
{
    struct remote remote = {0};
    json_t *campaigns = json_array(), *answer = json_pack("{so}", "campaigns", campaigns);
    bool ok = remote_init(&remote, arguments, error);
    for (const char *const *path = arguments_operands(arguments); ok && *path; path++)
        ok = submit(arguments, &remote.client, *path, campaigns, error);
    /* Those before one that was refused are queued all the same. */
    if (json_array_size(campaigns))
        ok = remote_print(&remote, answer, error) && ok;
    json_decref(answer);
    client_finish(&remote.client);
    return ok;
}

const struct command submit_command = {
    .name = "submit",
    .operands = CAMPAIGN_OPERAND "...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "add campaigns to a coordinator's queue",
    .description = "Checks each campaign here, golden run included, and sends it with its program "
                   "to `upset serve`. A campaign that the coordinator already has is continued, "
                   "even if it was cancelled.\n\n"
                   "Example:\n"
                   "  upset submit sort.yaml --ticket lab.ticket.admin",
    .flags = (const struct flag[]){ADMINISTRATOR_FLAG, JOB_FLAGS, REMOTE_FLAGS, {0}},
    .run = run,
};
