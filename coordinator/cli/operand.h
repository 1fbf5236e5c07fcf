/* The databases that a command line names, as DB[:NAME]. */
#ifndef UPSET_COORDINATOR_CLI_OPERAND_H
#define UPSET_COORDINATOR_CLI_OPERAND_H

#include "coordinator/cli/command.h"
#include "coordinator/store/store.h"

/* For a command that takes one campaign. */
// clang-format off
#define CAMPAIGN_FLAG {"campaign", "NAME", "as in DB:NAME; needed if the database has several"}
// clang-format on

/* Returns the path, which the caller frees. A file whose own name has a colon comes first.
 * `*campaign` is NULL if there is no name. */
char *operand_split(const char *operand, const char **campaign);

/* Opens the database. The campaign may also come from --campaign, if the command has that. */
struct store *operand_open(const struct arguments *arguments, const char *operand,
                           enum store_mode mode, const char **campaign, struct error *error);

#endif
