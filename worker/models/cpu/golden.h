/* The golden run. It completes the board with the way in which the program ends. */
#ifndef UPSET_WORKER_MODELS_CPU_GOLDEN_H
#define UPSET_WORKER_MODELS_CPU_GOLDEN_H

#include "worker/models/cpu/target.h"

bool golden_run(struct target *target, const struct pulse *pulse, struct golden *golden,
                struct error *error);

#endif
