/* Replay: finding one fault map, and telling what it cost. These are operations of the model. */
#ifndef UPSET_WORKER_MODELS_ARRAYS_NARRATE_H
#define UPSET_WORKER_MODELS_ARRAYS_NARRATE_H

#include "worker/models/model.h"

bool arrays_locate(void *target, const struct fault_name *name, struct coordinate *coordinate,
                   struct error *error);
void arrays_narrate(void *target, const struct coordinate *coordinate, size_t most_events,
                    struct story *story);

#endif
