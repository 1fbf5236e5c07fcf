/* The arrays model's target: a program on its board, a blueprint, its fault maps, and the golden
 * run.
 */
#ifndef UPSET_WORKER_MODELS_ARRAYS_TARGET_H
#define UPSET_WORKER_MODELS_ARRAYS_TARGET_H

#include "worker/models/arrays/profile.h"

/* Each array that the machine has is measured in these ways, after the cycles of the whole run. */
enum gauge { GAUGE_FAULTS, GAUGE_EXTRA, GAUGE_PREDICTED, GAUGE_COUNT };

struct arrays {
    struct target host;
    struct blueprint blueprint;
    struct atlas atlas;
    enum map_space spaces[MAP_SPACE_COUNT];
    unsigned space_count;
    LIST(char *) measurements; /* their names */

    struct profile golden;
    json_t *topics; /* after the survey */
};

/* Fills in a value for each of the target's measurements, from a run with this map. */
void arrays_measure(const struct arrays *arrays, const struct fault_map *map,
                    const struct counts *counts, int64_t *values);

#endif
