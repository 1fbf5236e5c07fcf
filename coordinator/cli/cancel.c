/* upset cancel: taking a campaign out of a coordinator's queue. */
#include "coordinator/cli/commands.h"
#include "coordinator/cli/remote.h"

enum { LONGEST_NAME = 1024 };

static bool run(struct arguments *arguments, struct error *error)
{
    const char *name = arguments_operands(arguments)[0];
    if (strlen(name) > LONGEST_NAME)
        return bad_input(error, "'%.100s...' is too long for the name of a campaign", name);
    struct remote remote = {0};
    json_t *row =
        remote_init(&remote, arguments, error) ? client_cancel(&remote.client, name, error) : NULL;
    json_t *answer = row ? json_pack("{s[o]}", "campaigns", row) : NULL;
    bool ok = answer && remote_print(&remote, answer, error);
    json_decref(answer);
    client_finish(&remote.client);
    return ok;
}

const struct command cancel_command = {
    .name = "cancel",
    .operands = "NAME",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "stop a campaign that runs or waits",
    .description = "Stops a campaign of `upset serve`, or takes it out of the queue. Its results "
                   "so far stay in the database, and submitting it again continues it.\n\n"
                   "Example:\n"
                   "  upset cancel sort --ticket lab.ticket.admin",
    .flags = (const struct flag[]){ADMINISTRATOR_FLAG, REMOTE_FLAGS, {0}},
    .run = run,
};
