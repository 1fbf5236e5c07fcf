/* The fast engine, a relay of two. Ripples take each fault as far as they can. Then a golden run
 * sweeps forward, and the faults that are left go on from snapshots of it, equal ones only once. */
#ifndef UPSET_WORKER_MODELS_GPU_FAST_RELAY_H
#define UPSET_WORKER_MODELS_GPU_FAST_RELAY_H

#include "worker/models/gpu/target.h"

struct relay *relay_create(const struct gpu *gpu);
void relay_destroy(struct relay *relay);

bool relay_run(struct relay *relay, enum gpu_space space, const struct word *words, size_t count,
               struct endings *endings, const struct pulse *pulse);

#endif
