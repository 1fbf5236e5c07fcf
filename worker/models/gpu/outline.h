/* The gpu model's first campaign: which bare programs are its own, and its part of a new file. */
#ifndef UPSET_WORKER_MODELS_GPU_OUTLINE_H
#define UPSET_WORKER_MODELS_GPU_OUTLINE_H

#include "worker/models/model.h"

/* Whether the file is a program whose code has the number of the launch call. */
bool gpu_claims(const char *extension, struct span file);

void gpu_outline(const void *context, struct outline *outline);

#endif
