/* From a coordinate as a user names it, with any cycle, to its fault. */
#ifndef UPSET_WORKER_MODELS_CPU_SPACES_COORDINATE_H
#define UPSET_WORKER_MODELS_CPU_SPACES_COORDINATE_H

#include "worker/models/cpu/target.h"

struct finding {
    struct fault fault;  /* it strikes in the cycle that was named, with the value of its class */
    uint64_t last_cycle; /* of its class, as stored; the cycle that was named if it has none */
    uint64_t weight;     /* of its class; 0 if it has none, and so is masked without a run */
};

struct walk;

/* Takes a new walk to just before a cycle, and refuses one in which no fault strikes. `tick`
 * becomes the number of cycles in scope before it. */
bool coordinate_approach(const struct target *target, struct walk *walk, uint64_t cycle,
                         uint64_t *tick, struct error *error);

/* Needs the target's survey. It is bad input if the coordinate is not in the space. */
bool coordinate_find(const struct target *target, enum space_kind space, uint64_t cycle,
                     uint64_t location, uint64_t bit, const struct pulse *pulse,
                     struct finding *finding, struct error *error);

#endif
