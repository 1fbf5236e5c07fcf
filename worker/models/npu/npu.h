/* The npu model: a generic output-stationary accelerator that runs int8 networks. */
#ifndef UPSET_WORKER_MODELS_NPU_NPU_H
#define UPSET_WORKER_MODELS_NPU_NPU_H

#include "worker/models/model.h"

extern const struct model npu_model;
extern const struct setting npu_settings[];

#endif
