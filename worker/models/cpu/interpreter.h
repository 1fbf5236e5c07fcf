/* A threaded interpreter over predecoded instructions. */
#ifndef UPSET_WORKER_MODELS_CPU_INTERPRETER_H
#define UPSET_WORKER_MODELS_CPU_INTERPRETER_H

#include "worker/models/cpu/code.h"

/* Runs the code's machine until it stops or reaches this cycle. Observers miss most of it. */
void interpreter_run(struct code *code, uint64_t until);

/* Goes towards a later cycle as far as shortcuts lead, and leaves the next step to the caller. */
void interpreter_glide(struct code *code, uint64_t until);

#endif
