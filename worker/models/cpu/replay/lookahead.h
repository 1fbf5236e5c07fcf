/* A quick way to a coordinate's class: run at full speed up to its cycle, and look for the next
 * access to its location. coordinate_find() defines the answer, but observes the whole run. */
#ifndef UPSET_WORKER_MODELS_CPU_REPLAY_LOOKAHEAD_H
#define UPSET_WORKER_MODELS_CPU_REPLAY_LOOKAHEAD_H

#include "worker/models/cpu/target.h"

/* Sets `class_cycle`. False if this way cannot show that the coordinate lies in its space. */
bool lookahead_find(const struct target *target, struct coordinate *coordinate);

#endif
