/* A model: a built-in simulated machine, as a constant table of operations. This header is all
 * that the rest of the program may include from worker/models. */
#ifndef UPSET_WORKER_MODELS_MODEL_H
#define UPSET_WORKER_MODELS_MODEL_H

#include "common/error.h"
#include "common/job.h"
#include "common/pulse.h"
#include "common/setting.h"
#include "common/word.h"

enum { MOST_SPACES = 16, OUTPUT_STREAMS = 2 };

/* Everything in these structures belongs to the target that filled them in. */

struct golden {
    uint64_t cycles;
    uint64_t digest; /* of the whole run: equal on every correct machine */
    int exit_status;
    struct span output[OUTPUT_STREAMS]; /* standard output and standard error */
};

/* The locations from `first` up to the next place. What does not apply is NULL. */
struct place {
    uint64_t first;
    const char *register_name, *variable;
};

/* A part of the machine that can be sampled on its own. Blocks follow each other in the numbering
 * of the raw space, and no word lies in two. */
struct block {
    const char *name;
    uint64_t size;
};

struct space {
    const char *name;
    uint64_t size;
    const struct place *places; /* by location; the first starts at 0 */
    size_t place_count;
    const struct block *blocks; /* none: the space is one block */
    size_t block_count;
};

struct survey {
    struct space spaces[MOST_SPACES]; /* in the order of `faults.spaces` */
    unsigned space_count;
    uint64_t memory_bytes; /* that the golden run uses */
    json_t *machine;       /* the campaign's `machine` section, with all that was inferred */
};

/* Where an instruction or a step comes from. What is not known is NULL or 0. */
struct origin {
    const char *function, *file;
    unsigned line;
};

/* Takes words in which `bits` names every class, in an order that is the same each time. */
struct word_sink {
    bool (*take)(void *context, const struct word *words, size_t count); /* false: stop */
    void *context;
};

/* A target is a loaded job. An engine runs one target's experiments, and may keep state between
 * them to be quick. Operations that take a pulse return false when it gives up. */
struct model {
    const char *name;
    const struct setting *settings; /* its campaign keys, beside `name`, `model` and `sampling` */

    /* The job outlives the target. */
    void *(*load)(const struct job *job, struct error *error);
    void (*unload)(void *target);

    /* Comes before all below. When it fails, `golden` still has the output so far. */
    bool (*run_golden)(void *target, const struct pulse *pulse, struct golden *golden,
                       struct error *error);

    /* For planning. `survey` comes before the others. */
    bool (*survey)(void *target, const struct pulse *pulse, struct survey *survey,
                   struct error *error);
    bool (*stream_classes)(const void *target, unsigned space, const struct word_sink *sink,
                           const struct pulse *pulse);
    struct origin (*describe_pc)(void *target, uint64_t pc);
    /* The variable that a place with a register's name holds at an instruction, or NULL. A model
     * that cannot tell leaves this out. */
    const char *(*describe_holding)(void *target, unsigned space, uint64_t pc, uint64_t place);

    /* For workers. `endings` has a zeroed element for each word. */
    void *(*create_engine)(const void *target, enum engine_kind kind);
    void (*destroy_engine)(void *engine);
    bool (*run_words)(void *engine, unsigned space, const struct word *words, size_t count,
                      struct endings *endings, const struct pulse *pulse);
};

/* Ends with NULL. The first is the default. */
extern const struct model *const models[];

/* NULL if there is no such model. */
const struct model *model_named(const char *name);

/* A model with a job loaded and its golden run done. */
struct subject {
    const struct model *model;
    void *target;
    struct golden golden;
};

/* Fills a zeroed subject, which must be finished whether or not this succeeds. */
bool subject_init(struct subject *subject, const struct job *job, const struct pulse *pulse,
                  struct error *error);
void subject_finish(struct subject *subject);

#endif
