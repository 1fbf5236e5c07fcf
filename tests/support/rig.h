/* A rig: a program on the cpu model, driven through model.h from within a cmocka test. */
#ifndef UPSET_TESTS_SUPPORT_RIG_H
#define UPSET_TESTS_SUPPORT_RIG_H

#include "worker/models/model.h"

/* The spaces of a rig, in the order of its survey. */
enum rig_space { RIG_REGISTERS, RIG_MEMORY, RIG_RESULTS, RIG_PC, RIG_SPACES };

struct rig {
    struct job job;
    struct subject subject;
    struct survey survey;
    struct engine *engines[2]; /* by kind */
    struct error error;
};

typedef LIST(struct word) word_list;

/* Campaign keys from JSON in which ' stands for ". The caller owns them. */
json_t *rig_keys(const char *text);

/* Loads the ELF file, does the golden run and surveys it. Takes over `keys`, which may be NULL, and
 * lays them over the defaults. The rig must be finished whether or not this succeeds. */
bool rig_try(struct rig *rig, struct span file, json_t *keys);

/* The same with the content of the file that the key `input` names. */
bool rig_try_with_input(struct rig *rig, struct span file, json_t *keys, struct span input);

/* The same from assembly source. The test fails unless it succeeds. */
void rig_init(struct rig *rig, const char *source, json_t *keys);
void rig_finish(struct rig *rig);

/* The caller frees the items. */
word_list rig_classes(const struct rig *rig, enum rig_space space);

/* An element for each word. The caller frees them. */
struct endings *rig_run(struct rig *rig, enum engine_kind engine, enum rig_space space,
                        const struct word *words, size_t count);

/* The same on the fast engine, which before each word gives up on another, as a worker does whose
 * lease is revoked. The test fails if it never came to that. */
struct endings *rig_run_fitfully(struct rig *rig, enum rig_space space, const struct word *words,
                                 size_t count);

/* The ending of one experiment. The test fails unless both engines agree on it. */
enum ending rig_ending(struct rig *rig, enum rig_space space, uint64_t cycle, uint64_t location,
                       unsigned bit);

#endif
