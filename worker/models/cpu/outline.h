/* The cpu model's part of a new campaign file: what the program showed, and keys worth trying. */
#ifndef UPSET_WORKER_MODELS_CPU_OUTLINE_H
#define UPSET_WORKER_MODELS_CPU_OUTLINE_H

#include "common/outline.h"

struct target;

void cpu_outline(const void *context, struct outline *outline);

/* Parts of that, for the models that run their program on the cpu model's machine. */
void cpu_outline_board(const struct target *target, struct outline *outline);
void cpu_outline_outcomes(const struct target *target, struct outline *outline);

#endif
