/* The scope of a campaign: the cycles in which faults strike. */
#ifndef UPSET_WORKER_MODELS_CPU_SCOPE_H
#define UPSET_WORKER_MODELS_CPU_SCOPE_H

#include "worker/models/cpu/board.h"

/* An address that pc never has. */
#define NO_ADDRESS UINT64_MAX

struct scope {
    uint64_t from, to; /* the window, as addresses */
};

enum phase { BEFORE_WINDOW, IN_WINDOW, AFTER_WINDOW };

bool scope_init(struct scope *scope, const struct board *board, const json_t *settings,
                struct error *error);

/* Called for each cycle of the golden run in turn, with a phase that starts as BEFORE_WINDOW. */
static inline bool scope_has_cycle(const struct scope *scope, enum phase *phase, uint32_t pc)
{
    if (*phase == IN_WINDOW && pc == scope->to)
        *phase = AFTER_WINDOW;
    else if (*phase == BEFORE_WINDOW && (pc == scope->from || scope->from == NO_ADDRESS))
        *phase = IN_WINDOW;
    return *phase == IN_WINDOW;
}

#endif
