/* The story of one fault on the cpu model, from its strike to the end of its run. */
#ifndef UPSET_WORKER_MODELS_CPU_REPLAY_NARRATE_H
#define UPSET_WORKER_MODELS_CPU_REPLAY_NARRATE_H

#include "worker/models/model.h"

/* The model's `replay`. */
void narrate(void *context, const struct coordinate *coordinate, size_t most_steps,
             struct story *story);

#endif
