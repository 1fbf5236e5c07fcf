/* Names for the locations of a target's spaces: registers, variables, the stack and the heap. */
#ifndef UPSET_WORKER_MODELS_CPU_SPACES_PLACES_H
#define UPSET_WORKER_MODELS_CPU_SPACES_PLACES_H

#include "worker/models/cpu/target.h"
#include "worker/models/model.h"

/* The target needs its extent, and outlives them. */
struct places *places_create(const struct target *target);
void places_destroy(struct places *places);

/* Gives the space its places, borrowed. */
void places_fill(const struct places *places, enum space_kind kind, struct space *space);

#endif
