/* A core: all arrays of one run with their faults, and the way of a reference through the caches.
 */
#ifndef UPSET_WORKER_MODELS_ARRAYS_CORE_H
#define UPSET_WORKER_MODELS_ARRAYS_CORE_H

#include "worker/models/arrays/faultmap.h"

/* Told of all that the arrays are asked. `on_reference` may be NULL. */
struct listener {
    void (*on_event)(void *context, enum array array, uint32_t entry, uint32_t event, int result);
    void (*on_reference)(void *context, enum array first, uint32_t address);
    void *context;
};

struct core {
    const struct blueprint *blueprint;
    const struct listener *listener; /* or NULL */
    struct bank {
        uint32_t *cells;    /* for each entry and way */
        struct flaw *flaws; /* for each entry */
    } banks[ARRAY_COUNT];
    struct counts counts;
};

void core_init(struct core *core, const struct blueprint *blueprint, const struct fault_map *map,
               const struct listener *listener);
void core_finish(struct core *core);

/* Returns the event's result. */
int core_step(struct core *core, enum array array, uint32_t entry, uint32_t event);

/* A fetch, if `first` is ARRAY_L1I, or else a load or a store, within one block. */
void core_refer(struct core *core, enum array first, uint32_t address);

#endif
