/* The arrays model's part of a new campaign file. */
#ifndef UPSET_WORKER_MODELS_ARRAYS_OUTLINE_H
#define UPSET_WORKER_MODELS_ARRAYS_OUTLINE_H

#include "worker/models/model.h"

void arrays_outline(const void *context, struct outline *outline);

#endif
