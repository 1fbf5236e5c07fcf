/* What the baseline runs: a finished campaign, read from the public views of its database. */
#ifndef UPSET_TESTS_BENCH_SUBJECT_H
#define UPSET_TESTS_BENCH_SUBJECT_H

#include <jansson.h>
#include <libelf.h>

#include "common/alloc.h"
#include "common/bytes.h"
#include "common/error.h"
#include "common/outcome.h"

enum flip_target { FLIP_REGISTER, FLIP_BYTE, FLIP_PC, FLIP_FLOAT };

struct trial {
    enum flip_target target;
    uint64_t cycle; /* the flip comes just before this instruction */
    uint32_t location;
    unsigned bit;
    enum outcome stored;
};

struct subject {
    char *name;
    json_t *machine, *settings;
    struct buffer program;
    Elf *elf;
    uint64_t golden_cycles;
    uint64_t experiments;      /* all that the campaign ran */
    LIST(struct trial) trials; /* a uniform sample of them, by cycle */
};

/* Fills a zeroed subject, which must be finished whether or not this succeeds. */
bool subject_init(struct subject *subject, const char *database, size_t most_trials,
                  struct error *error);
void subject_finish(struct subject *subject);

/* A symbol's address, or an address written as a number. */
bool subject_resolve(const struct subject *subject, const char *name, uint32_t *address,
                     struct error *error);

#endif
