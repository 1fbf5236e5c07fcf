/* Loops in which a program rests for good, and whether it has come to one because main returned. */
#ifndef UPSET_WORKER_MODELS_CPU_IDLE_H
#define UPSET_WORKER_MODELS_CPU_IDLE_H

#include "common/pulse.h"
#include "worker/models/cpu/machine/machine.h"

/* Whether pc is in a loop that does nothing: a jump to itself, perhaps by way of wfi or nop. */
bool idle_is_here(const struct machine *machine);

/* Repeats the run of a machine that is idle. If main returned on the way, this marks the board so
 * that runs end in that one loop, and is true. */
bool idle_mark_end(struct board *board, const struct machine *idle, const struct pulse *pulse);

#endif
