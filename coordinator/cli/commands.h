/* Every command of the program. Each is defined in the file of its name. */
#ifndef UPSET_COORDINATOR_CLI_COMMANDS_H
#define UPSET_COORDINATOR_CLI_COMMANDS_H

#include "coordinator/cli/command.h"

extern const struct command compare_command;
extern const struct command exec_command;
extern const struct command init_command;
extern const struct command plan_command;
extern const struct command protect_command;
extern const struct command pvf_command;
extern const struct command replay_command;
extern const struct command report_command;
extern const struct command resume_command;
extern const struct command run_command;
extern const struct command serve_command;
extern const struct command sql_command;
extern const struct command status_command;
extern const struct command submit_command;
extern const struct command two_level_command;
extern const struct command worker_command;
extern const struct command cancel_command;

/* In the order of the help page. Ends with NULL. */
extern const struct command *const commands[];

/* NULL if there is none, with a message that names the nearest. */
const struct command *command_named(const char *name, struct error *error);

#endif
