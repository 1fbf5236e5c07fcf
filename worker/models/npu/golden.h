/* The golden run: an inference for each input, on the engine that the job names. */
#ifndef UPSET_WORKER_MODELS_NPU_GOLDEN_H
#define UPSET_WORKER_MODELS_NPU_GOLDEN_H

#include "worker/models/model.h"

bool npu_golden_run(void *context, const struct pulse *pulse, struct golden *golden,
                    struct error *error);

#endif
