/* The server's side of gdb's remote serial protocol. */
#ifndef UPSET_WORKER_MODELS_CPU_REPLAY_STUB_H
#define UPSET_WORKER_MODELS_CPU_REPLAY_STUB_H

#include "worker/models/model.h"

/* The model's `debug`. */
void stub_serve(void *target, const struct coordinate *coordinate, int connection);

#endif
