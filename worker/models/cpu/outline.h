/* The cpu model's part of a new campaign file: what the program showed, and keys worth trying. */
#ifndef UPSET_WORKER_MODELS_CPU_OUTLINE_H
#define UPSET_WORKER_MODELS_CPU_OUTLINE_H

#include "common/bytes.h"

void outline_campaign(const void *context, struct buffer *out);

#endif
