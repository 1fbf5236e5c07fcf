/* The story of one fault in the accelerator, from a faulty inference beside a golden one. */
#ifndef UPSET_WORKER_MODELS_NPU_REPLAY_H
#define UPSET_WORKER_MODELS_NPU_REPLAY_H

#include "worker/models/model.h"

void npu_replay(void *context, const struct coordinate *coordinate, size_t most_events,
                struct story *story);

#endif
