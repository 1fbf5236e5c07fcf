/* From a fault as a user names it to its coordinate. */
#ifndef UPSET_WORKER_MODELS_CPU_REPLAY_LOCATE_H
#define UPSET_WORKER_MODELS_CPU_REPLAY_LOCATE_H

#include "worker/models/model.h"

/* The model's `locate`. */
bool locate(void *context, const struct fault_name *name, struct coordinate *coordinate,
            struct error *error);

#endif
