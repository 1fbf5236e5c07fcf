/* One entry of an array, which is a set of a cache or the cells of one prediction, and what an
 * event does to it. Entries of an array never affect each other. */
#ifndef UPSET_WORKER_MODELS_ARRAYS_ENTRY_H
#define UPSET_WORKER_MODELS_ARRAYS_ENTRY_H

#include <string.h>

#include "worker/models/arrays/blueprint.h"

/* The faults of one entry. Zero is none. */
struct flaw {
    uint32_t entry;
    uint32_t count;       /* of disabled blocks, or of stuck cells */
    uint32_t stuck, ones; /* predictors: the cells that are stuck, and those of them that are 1 */
};

/* An event is the number of a block, whether a branch was taken, or a target without its lowest
 * bit. One with this flag pushes a target on the return-address stack. */
#define EVENT_PUSH 0x80000000U

/* An event's result is one of these, or else it hit: in a cache at that position of the LRU stack,
 * from 0 for the most recent, and in a predictor at 0. */
enum { RESULT_MISS = -1, RESULT_NONE = -2 };

/* `cells` has an element for each way. A counter with a stuck cell falls into one state for good,
 * and starts there, as earlier programs have left it (Hardy et al., Figure 1). */
static inline void entry_reset(enum array array, const struct shape *shape, const struct flaw *flaw,
                               uint32_t *cells)
{
    memset(cells, 0, shape->ways * sizeof *cells);
    if (array == ARRAY_GSHARE && flaw->ones)
        *cells = 3;
}

/* Under LRU it does not matter which ways are disabled. The stack holds each block's number plus
 * one, so that zero is an empty way. */
static inline int set_touch(uint32_t *stack, unsigned ways, uint32_t block)
{
    uint32_t moving = block + 1;
    for (unsigned position = 0; position < ways; position++) {
        uint32_t found = stack[position];
        stack[position] = moving;
        if (found == block + 1)
            return (int)position;
        moving = found;
    }
    return RESULT_MISS;
}

static inline int entry_step(enum array array, const struct shape *shape, const struct flaw *flaw,
                             uint32_t *cells, uint32_t event)
{
    if (array_is_cache(array))
        return set_touch(cells, shape->ways - flaw->count, event);
    uint32_t value = (*cells & ~flaw->stuck) | flaw->ones;
    if (array == ARRAY_GSHARE) {
        *cells = event ? value + (value < 3) : value - (value > 0);
        return value >> 1 == event ? 0 : RESULT_MISS;
    }
    if (array == ARRAY_IJUMP || event & EVENT_PUSH)
        *cells = event & ~EVENT_PUSH;
    if (event & EVENT_PUSH)
        return RESULT_NONE;
    return value == event ? 0 : RESULT_MISS;
}

#endif
