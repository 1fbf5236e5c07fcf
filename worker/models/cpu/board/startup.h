/* What a program's start-up code expects of its stack, found by running it. */
#ifndef UPSET_WORKER_MODELS_CPU_BOARD_STARTUP_H
#define UPSET_WORKER_MODELS_CPU_BOARD_STARTUP_H

#include "worker/models/cpu/board/board.h"

struct startup {
    bool needs_loader;  /* it reads sp before it sets it */
    uint64_t stack_top; /* that it sets and then uses, or 0 */
};

/* The board's map needs to hold only the program's segments. */
struct startup startup_watch(const struct board *board);

#endif
