/* The golden run: the cpu model's, in which each launch runs to its end within the host's call. */
#ifndef UPSET_WORKER_MODELS_GPU_GOLDEN_H
#define UPSET_WORKER_MODELS_GPU_GOLDEN_H

#include "worker/models/gpu/target.h"

bool gpu_golden_run(struct gpu *gpu, const struct pulse *pulse, struct golden *golden,
                    struct error *error);

#endif
