/* A command of the program: its options, its help, and the arguments that it was given. */
#ifndef UPSET_COORDINATOR_CLI_COMMAND_H
#define UPSET_COORDINATOR_CLI_COMMAND_H

#include <stddef.h>
#include <stdint.h>

#include "common/error.h"

/* Tables of these end with an entry without a name. */
struct flag {
    const char *name;  /* without the dashes */
    const char *value; /* what help calls its value; NULL if it takes none */
    const char *help;
    bool repeats;
};

/* For a command that prints results, and for one that also offers a table and a page. */
// clang-format off
#define FORMAT_FLAG {"format", "text|json", "the form of the results (default: text)"}
#define OUTPUT_FLAGS \
    {"format", "text|json|csv|html", "the form of the results (default: by --output, else text)"}, \
    {"output", "FILE", "write to this file (default: standard output)"}
/* For a command that takes a campaign. */
#define SET_FLAG {"set", "KEY=VALUE", "override a campaign key, such as sampling.seed=2", true}
// clang-format on

struct arguments;

struct command {
    const char *name;
    const char *operands; /* as help shows them */
    size_t least_operands, most_operands;
    const char *summary;     /* one line */
    const char *description; /* paragraphs and then examples, which are indented */
    const struct flag *flags;
    bool (*run)(struct arguments *arguments, struct error *error);
};

/* Parses the arguments after the command's name, answers --help, runs the command, prints its
 * error, and returns the exit status. */
int command_main(const struct command *command, char *const *words);

const struct command *arguments_command(const struct arguments *arguments);

/* These end with NULL. */
const char *const *arguments_operands(const struct arguments *arguments);
const char *const *arguments_all(const struct arguments *arguments, const char *flag);

size_t arguments_count(const struct arguments *arguments, const char *flag);

/* NULL if the flag was not given; "" for one that takes no value. */
const char *arguments_text(const struct arguments *arguments, const char *flag);

/* The same for a flag that must be given. */
bool arguments_need(const struct arguments *arguments, const char *flag, const char **text,
                    struct error *error);

/* All values of a flag, split at commas and trimmed. They end with NULL, and must be finished. */
struct items {
    char **texts;
    size_t count;
};
struct items arguments_items(const struct arguments *arguments, const char *flag);
void items_finish(struct items *items);

/* These leave `*value` as it is if the flag was not given. */
bool arguments_integer(const struct arguments *arguments, const char *flag, uint64_t least,
                       uint64_t most, uint64_t *value, struct error *error);
bool arguments_choice(const struct arguments *arguments, const char *flag,
                      const char *const *choices, int *value, struct error *error);
/* Seconds, written as 90, 1.5s, 10m or 2h. */
bool arguments_duration(const struct arguments *arguments, const char *flag, double *value,
                        struct error *error);

/* The exit status when the command succeeds, if that is not 0. */
void arguments_set_status(struct arguments *arguments, int status);

#endif
