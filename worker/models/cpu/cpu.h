/* The model `cpu`: one RV32 hart that runs one instruction a cycle. */
#ifndef UPSET_WORKER_MODELS_CPU_CPU_H
#define UPSET_WORKER_MODELS_CPU_CPU_H

#include "worker/models/model.h"

extern const struct model cpu_model;

#endif
