/* The access maps and bias maps of a run, and the misses that they predict for a fault map (Hardy
 * et al., sections 3.3 and 3.4). */
#ifndef UPSET_WORKER_MODELS_ARRAYS_PROFILE_H
#define UPSET_WORKER_MODELS_ARRAYS_PROFILE_H

#include "worker/models/arrays/pipeline.h"

struct profile {
    const struct blueprint *blueprint;
    struct counts counts;
    struct usage {
        uint64_t *hits, *misses; /* for each entry */
        /* For each entry: a cache's hits by position, or a predictor's hits by the bits that were
         * 1 in them. A counter has one column, for its direction. */
        uint64_t *columns;
        unsigned column_count;
    } arrays[ARRAY_COUNT];
};

/* Runs the program. The profile must be finished whether or not the pulse gave up. */
bool profile_init(struct profile *profile, const struct target *host,
                  const struct blueprint *blueprint, const struct fault_map *map,
                  const struct pulse *pulse);
void profile_finish(struct profile *profile);

/* The extra misses that the faults of one entry should cause. */
uint64_t profile_predict(const struct profile *profile, enum array array, const struct flaw *flaw);

/* The topics `timing` and `map:ARRAY`. The caller owns them. */
json_t *profile_topics(const struct profile *profile, const struct atlas *atlas);

#endif
