/* The memory map of a board: the campaign's, or else inferred from the program. */
#ifndef UPSET_WORKER_MODELS_CPU_LAYOUT_H
#define UPSET_WORKER_MODELS_CPU_LAYOUT_H

#include <jansson.h>

#include "worker/models/riscv/memory.h"
#include "worker/models/riscv/program.h"

/* Fills a zeroed map, and checks that the program fits it. */
bool layout_memory(struct memory_map *map, const struct program *program, const json_t *settings,
                   struct error *error);

#endif
