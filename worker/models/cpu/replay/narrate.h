/* The story of one fault on the cpu model, from its strike to the end of its run. */
#ifndef UPSET_WORKER_MODELS_CPU_REPLAY_NARRATE_H
#define UPSET_WORKER_MODELS_CPU_REPLAY_NARRATE_H

#include "worker/models/cpu/target.h"

/* The model's `replay`. */
void narrate(void *context, const struct coordinate *coordinate, size_t most_steps,
             struct story *story);

/* Tells how a stopped machine ended, and takes over its transcript. */
void narrate_end(struct target *target, struct machine *machine, size_t most_values,
                 struct story *story);

#endif
