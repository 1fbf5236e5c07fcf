/* The plain engine: every experiment on a new machine, from reset, step by step. */
#ifndef UPSET_WORKER_MODELS_CPU_PLAIN_H
#define UPSET_WORKER_MODELS_CPU_PLAIN_H

#include "worker/models/cpu/target.h"

bool plain_run(const struct target *target, const struct fault *fault, enum ending *ending,
               const struct pulse *pulse);

#endif
