/* The way past instructions that lanes have no form of, such as host calls: the leader rehearses
 * the step to learn what it reads and writes. Lanes that agree with it on all that it reads would
 * do just the same. */
#ifndef UPSET_WORKER_MODELS_CPU_FAST_REHEARSAL_H
#define UPSET_WORKER_MODELS_CPU_FAST_REHEARSAL_H

#include "worker/models/cpu/fast/convoy.h"

/* Adds the lanes that disagree to `leaving`. The leader stays where it is. */
void rehearsal_try(struct convoy *convoy, struct party *leaving);

/* Takes the step, for the leader and for all lanes that are still running. */
void rehearsal_perform(struct convoy *convoy);

#endif
