/* A convoy's journey from its first variant until each in it has a fate. */
#ifndef UPSET_WORKER_MODELS_CPU_FAST_JOURNEY_H
#define UPSET_WORKER_MODELS_CPU_FAST_JOURNEY_H

#include "worker/models/cpu/fast/convoy.h"

static const uint64_t NO_HALT = UINT64_MAX;

/* Gives a fate to these variants, which are in the order of their cycles. The convoy is empty, and
 * its leader is on the golden path, at the first one's cycle. Both are left as they were.
 *
 * In the cycle `halt`, after the last one's, lanes that are still together become new variants. */
void journey_run(struct convoy *convoy, uint32_t first, uint32_t count, uint64_t halt);

#endif
