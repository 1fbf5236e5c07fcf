/* The pages that --help prints. */
#ifndef UPSET_COORDINATOR_CLI_HELP_H
#define UPSET_COORDINATOR_CLI_HELP_H

#include "coordinator/cli/command.h"

bool help_is_flag(const char *word);

/* The list ends with NULL. */
bool help_on_program(const struct command *const *commands, struct error *error);
bool help_on_command(const struct command *command, struct error *error);

#endif
