/* upset status: what a coordinator and its workers are doing. */
#include <stdio.h>
#include <unistd.h>

#include "common/log.h"
#include "coordinator/cli/commands.h"
#include "coordinator/cli/remote.h"
#include "coordinator/store/campaigns.h"

static bool has_work(const json_t *answer)
{
    const json_t *campaigns = json_object_get(answer, "campaigns");
    for (size_t i = 0; i < json_array_size(campaigns); i++) {
        const char *name = setting_text(json_array_get(campaigns, i), "state");
        int state = name ? choice_index(state_names, name) : -1;
        if (state >= 0 && state_is_waiting((enum state)state))
            return true;
    }
    return false;
}

static bool run(struct arguments *arguments, struct error *error)
{
    struct remote remote = {0};
    bool ok = remote_init(&remote, arguments, error),
         watch = arguments_text(arguments, "watch") != NULL;
    for (bool again = ok; again;) {
        json_t *answer = client_status(&remote.client, error);
        if (answer && watch && remote.format == FORMAT_TEXT)
            fputs(log_can_redraw(STDOUT_FILENO) ? "\033[H\033[J" : "\n", stdout);
        ok = answer && remote_print(&remote, answer, error);
        again = ok && watch && has_work(answer) && fflush(stdout) == 0;
        json_decref(answer);
        if (again)
            sleep(1);
    }
    client_finish(&remote.client);
    return ok;
}

const struct command status_command = {
    .name = "status",
    .operands = "",
    .summary = "show a coordinator's campaigns and workers",
    .description = "Asks `upset serve` for each campaign's progress, rate and time left, and for "
                   "each worker's state.\n\n"
                   "Example:\n"
                   "  upset status --ticket lab.ticket --watch",
    .flags =
        (const struct flag[]){
            {"ticket", "FILE", "either ticket of `upset serve`"},
            {"watch", NULL, "ask every second, until the queue is empty"},
            REMOTE_FLAGS,
            {0},
        },
    .run = run,
};
