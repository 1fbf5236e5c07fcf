/* The faulty machine and the golden one side by side, for as long as they follow one path. */
#ifndef UPSET_WORKER_MODELS_CPU_REPLAY_LOCKSTEP_H
#define UPSET_WORKER_MODELS_CPU_REPLAY_LOCKSTEP_H

#include "worker/models/cpu/replay/trial.h"

/* Takes a trial on from its strike, and fills in the story's steps, fate and turn. */
void lockstep_follow(struct target *target, const struct coordinate *coordinate,
                     struct trial *trial, size_t most_steps, struct story *story);

#endif
