/* Replay for the gpu model: these are its operations `locate` and `replay` of model.h. */
#ifndef UPSET_WORKER_MODELS_GPU_REPLAY_H
#define UPSET_WORKER_MODELS_GPU_REPLAY_H

#include "worker/models/model.h"

bool gpu_locate(void *target, const struct fault_name *name, struct coordinate *coordinate,
                struct error *error);
void gpu_narrate(void *target, const struct coordinate *coordinate, size_t most_events,
                 struct story *story);

#endif
