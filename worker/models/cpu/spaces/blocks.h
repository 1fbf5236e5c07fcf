/* The blocks of the cpu model's spaces: registers, and the sections that bytes lie in. */
#ifndef UPSET_WORKER_MODELS_CPU_SPACES_BLOCKS_H
#define UPSET_WORKER_MODELS_CPU_SPACES_BLOCKS_H

#include "worker/models/cpu/target.h"
#include "worker/models/model.h"

/* Gives blocks to a space that has its size. They last until blocks_destroy(). */
struct blocks *blocks_create(const struct target *target, enum space_kind kind,
                             struct space *space);
void blocks_destroy(struct blocks *blocks);

#endif
