/* How the fast engine steps the accelerator, whatever state a fault has left it in. */
#ifndef UPSET_WORKER_MODELS_NPU_LEAP_H
#define UPSET_WORKER_MODELS_NPU_LEAP_H

#include "worker/models/npu/accelerator.h"

/* Does what accelerator_run does, but also returns when the next tile is about to be set up. */
bool leap_to_next_tile(struct accelerator *accelerator, uint64_t cycle, const struct pulse *pulse);

#endif
