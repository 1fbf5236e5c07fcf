#include "coordinator/cli/commands.h"

#include "coordinator/campaign/suggest.h"

const struct command *const commands[] = {
    &init_command,    &plan_command,      &run_command,
    &resume_command,  &exec_command,      &report_command,
    &compare_command, &two_level_command, &protect_command,
    &pvf_command,     &sql_command,       &replay_command,
    &serve_command,   &worker_command,    &submit_command,
    &status_command,  &cancel_command,    NULL,
};

const struct command *command_named(const char *name, struct error *error)
{
    struct nearest nearest = {.wanted = name};
    for (size_t i = 0; commands[i]; i++) {
        if (strcmp(commands[i]->name, name) == 0)
            return commands[i];
        nearest_offer(&nearest, commands[i]->name);
    }
    if (suggest_is_likely(&nearest))
        error_set(
            error, STATUS_BAD_INPUT,
            "there is no command '%s'; the nearest is '%s', and `upset --help` lists them all",
            name, nearest.best);
    else
        error_set(error, STATUS_BAD_INPUT,
                  "there is no command '%s'; `upset --help` lists them all", name);
    return NULL;
}
