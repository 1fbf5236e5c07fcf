/* The gpu model: a generic SIMT machine beside a host core. docs/gpu.md describes it. */
#ifndef UPSET_WORKER_MODELS_GPU_GPU_H
#define UPSET_WORKER_MODELS_GPU_GPU_H

#include "worker/models/model.h"

extern const struct model gpu_model;
extern const struct setting gpu_settings[];

#endif
