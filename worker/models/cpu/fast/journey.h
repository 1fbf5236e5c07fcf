/* A convoy's journey from its first fault until every experiment in it is settled. */
#ifndef UPSET_WORKER_MODELS_CPU_FAST_JOURNEY_H
#define UPSET_WORKER_MODELS_CPU_FAST_JOURNEY_H

#include "worker/models/cpu/fast/convoy.h"

/* The convoy is empty, and its leader is on the golden path, at the cycle of the first of the
 * experiments, which are in order. Both are left as they were. */
void journey_run(struct convoy *convoy, const struct experiment *experiments, size_t count);

#endif
