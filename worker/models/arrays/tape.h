/* The fast engine. It records once what each entry is asked, and then plays a fault map's faulty
 * entries alone. Faults in an L1 cache change what the L2 is asked, so for them it plays every
 * reference through the caches. What would not fit its memory goes to the plain engine. */
#ifndef UPSET_WORKER_MODELS_ARRAYS_TAPE_H
#define UPSET_WORKER_MODELS_ARRAYS_TAPE_H

#include "worker/models/arrays/pipeline.h"

struct tape;

/* It keeps at most so many events, and as many references. */
struct tape *tape_create(const struct target *host, const struct blueprint *blueprint,
                         size_t capacity);
void tape_destroy(struct tape *tape);

/* The counts of pipeline_run(). False if the pulse gave up. */
bool tape_play(struct tape *tape, const struct fault_map *map, struct counts *counts,
               const struct pulse *pulse);

#endif
