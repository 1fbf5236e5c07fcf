/* The files that a command line names: databases and their campaigns, tables, and outputs. */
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

/* Refuses an --output that would overwrite the table at `path`, or any database. */
bool operand_spare_table(const struct arguments *arguments, const char *path, struct error *error);

/* The same for every table that these flags name. They end with NULL. */
bool operand_spare_tables(const struct arguments *arguments, const char *const *flags,
                          struct error *error);

#endif
