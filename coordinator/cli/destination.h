/* Where a command writes: the form of its results, and files that it must not overwrite. */
#ifndef UPSET_COORDINATOR_CLI_DESTINATION_H
#define UPSET_COORDINATOR_CLI_DESTINATION_H

#include "coordinator/cli/command.h"
#include "coordinator/report/document/document.h"

struct destination {
    enum format format;
    const char *path; /* NULL for standard output */
};

/* Reads OUTPUT_FLAGS, and checks --output as destination_check() does. */
bool destination_read(struct destination *destination, const struct arguments *arguments,
                      struct error *error);

/* Refuses, before any work, a file of this flag that cannot be written, that is a database, or
 * that the command line names as an operand or as another flag's FILE. */
bool destination_check(const struct arguments *arguments, const char *flag, struct error *error);

/* Refuses a file of this flag that is one more `input`, or a log that SQLite keeps beside that.
 * Neither need exist yet. */
bool destination_spares(const struct arguments *arguments, const char *flag, const char *input,
                        struct error *error);

/* Whether that is so for `output`. */
bool destination_collides(const char *output, const char *input);

#endif
