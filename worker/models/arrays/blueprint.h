/* A blueprint: the geometry of the caches and predictors, and the timing of the pipeline. */
#ifndef UPSET_WORKER_MODELS_ARRAYS_BLUEPRINT_H
#define UPSET_WORKER_MODELS_ARRAYS_BLUEPRINT_H

#include "common/setting.h"

enum array { ARRAY_L1I, ARRAY_L1D, ARRAY_L2, ARRAY_GSHARE, ARRAY_RAS, ARRAY_IJUMP, ARRAY_COUNT };
enum { COUNTER_BITS = 2, TARGET_BITS = 31, MOST_BLOCKS = 1 << 22 };

extern const char *const array_names[], *const preset_names[]; /* both end with NULL */

struct shape {
    uint32_t entries;     /* the sets of a cache; 0 if the machine lacks the array */
    unsigned ways;        /* 1 in a predictor */
    unsigned bits;        /* the cells of a block or of an entry */
    unsigned block_shift; /* caches: a block has 2^block_shift bytes */
};

struct blueprint {
    struct shape shapes[ARRAY_COUNT];
    unsigned history; /* the branches that gshare remembers */
    unsigned width;   /* instructions a cycle */
    unsigned l2_latency, memory_latency, misprediction_penalty;
};

/* What a run did, as far as its time depends on it. A misprediction is a predictor's miss. */
struct counts {
    uint64_t instructions;
    uint64_t uncached, unpredicted; /* references and jumps for which there is no array */
    uint64_t misses[ARRAY_COUNT];
};

static inline bool array_is_cache(enum array array)
{
    return array <= ARRAY_L2;
}

static inline bool blueprint_has(const struct blueprint *blueprint, enum array array)
{
    return blueprint->shapes[array].entries > 0;
}

/* Whether the array's misses are another array's accesses. */
static inline bool blueprint_feeds_l2(const struct blueprint *blueprint, enum array array)
{
    return array < ARRAY_L2 && blueprint_has(blueprint, ARRAY_L2);
}

/* The preset, with what the section `machine` changes in it. */
bool blueprint_init(struct blueprint *blueprint, const json_t *settings, struct error *error);

/* Adds the blueprint's keys to a `machine` section. */
void blueprint_describe(const struct blueprint *blueprint, json_t *machine);

/* The cycles that one miss in this array adds. */
unsigned blueprint_penalty(const struct blueprint *blueprint, enum array array);

uint64_t blueprint_cycles(const struct blueprint *blueprint, const struct counts *counts);

#endif
