/* The fast engine. It sweeps forward along the golden run, and from there sends off the
 * experiments in convoys. docs/architecture.md explains how, and why that is exact. */
#ifndef UPSET_WORKER_MODELS_CPU_FAST_SWEEP_H
#define UPSET_WORKER_MODELS_CPU_FAST_SWEEP_H

#include "worker/models/cpu/target.h"

struct sweep;

struct sweep *sweep_create(const struct target *target);
void sweep_destroy(struct sweep *sweep);

bool sweep_run(struct sweep *sweep, enum space_kind space, const struct word *words, size_t count,
               struct endings *endings, const struct pulse *pulse);

#endif
