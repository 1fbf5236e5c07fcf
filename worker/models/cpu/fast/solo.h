/* Experiments that have left the golden path, each run alone from one common snapshot. A run ends
 * early when it comes to a state that an earlier one was in, or into a loop whose end is certain.
 */
#ifndef UPSET_WORKER_MODELS_CPU_FAST_SOLO_H
#define UPSET_WORKER_MODELS_CPU_FAST_SOLO_H

#include "worker/models/cpu/runner.h"

struct solo;

/* The runner outlives it. */
struct solo *solo_create(struct runner *runner);
void solo_destroy(struct solo *solo);

/* About this many runs follow, all from the state that the runner is in now. */
void solo_gather(struct solo *solo, size_t runs);

/* Between these two, the caller puts the fault into the machine. Afterwards it is as before. */
void solo_begin(struct solo *solo);
enum ending solo_conclude(struct solo *solo);

/* Goes a short way along the golden path, so that runs which soon return to it end there. The
 * runner must be on it. */
void solo_scout(struct solo *solo);

#endif
