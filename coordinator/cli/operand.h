/* Operands that name a database, and perhaps one of its campaigns. */
#ifndef UPSET_COORDINATOR_CLI_OPERAND_H
#define UPSET_COORDINATOR_CLI_OPERAND_H

#include "coordinator/cli/command.h"

/* Splits DB[:NAME], and returns the path, which the caller frees. A file whose own name has a colon
 * comes first. NULL if `output`, which may be NULL itself, would overwrite a database. */
char *operand_database(const char *operand, const char *output, const char **campaign,
                       struct error *error);

/* The same for the first operand of a command that also has --campaign. */
char *operand_or_flag(const struct arguments *arguments, const char *output, const char **campaign,
                      struct error *error);

#endif
