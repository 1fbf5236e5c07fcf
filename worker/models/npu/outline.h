/* The npu model's first campaign: a bare network, its inputs, and its part of a new file. */
#ifndef UPSET_WORKER_MODELS_NPU_OUTLINE_H
#define UPSET_WORKER_MODELS_NPU_OUTLINE_H

#include "worker/models/model.h"

bool npu_claims(const char *extension, struct span file);
extern const struct companion npu_companion;

void npu_outline(const void *context, struct outline *outline);

#endif
