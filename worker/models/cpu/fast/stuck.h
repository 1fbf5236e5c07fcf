/* Experiments with a permanent fault. They share no stretch of the golden run, so each starts at
 * reset; the interpreter runs all but the instructions that could undo the fault. */
#ifndef UPSET_WORKER_MODELS_CPU_FAST_STUCK_H
#define UPSET_WORKER_MODELS_CPU_FAST_STUCK_H

#include "worker/models/cpu/target.h"

/* `work` carries the count towards the pulse's next beat from word to word. */
bool stuck_run(const struct target *target, enum space_kind space, const struct word *word,
               struct endings *endings, const struct pulse *pulse, uint64_t *work);

#endif
