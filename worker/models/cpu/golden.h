/* The golden run, and what to tell the user when it goes wrong. */
#ifndef UPSET_WORKER_MODELS_CPU_GOLDEN_H
#define UPSET_WORKER_MODELS_CPU_GOLDEN_H

#include "worker/models/cpu/target.h"

bool golden_run(struct target *target, const struct pulse *pulse, struct golden *golden,
                struct error *error);

#endif
