/* The scope of a campaign: the cycles in which faults strike, and the locations that they hit. */
#ifndef UPSET_WORKER_MODELS_CPU_SPACES_SCOPE_H
#define UPSET_WORKER_MODELS_CPU_SPACES_SCOPE_H

#include "worker/models/cpu/spaces/fault.h"

/* An address that pc never has. */
#define NO_ADDRESS UINT64_MAX

struct stretch {
    uint64_t start, end;
};
typedef LIST(struct stretch) stretch_list;

/* The numbers that are included and not excluded. If none are included, all are. */
struct filter {
    stretch_list included, excluded;
};

struct scope {
    uint64_t from, to; /* the window, as addresses */
    struct filter pcs, bytes, registers;
};

enum phase { BEFORE_WINDOW, IN_WINDOW, AFTER_WINDOW };

/* Fills a zeroed scope, which must be finished whether or not this succeeds. */
bool scope_init(struct scope *scope, const struct board *board, const json_t *settings,
                struct error *error);
void scope_finish(struct scope *scope);

/* Refuses a choice of cycles for faults that have no time axis. */
bool scope_check(const struct scope *scope, enum pattern pattern, struct error *error);

static inline bool stretches_have(const stretch_list *list, uint64_t number)
{
    for (size_t i = 0; i < list->count; i++)
        if (number >= list->items[i].start && number < list->items[i].end)
            return true;
    return false;
}

static inline bool filter_is_set(const struct filter *filter)
{
    return filter->included.count || filter->excluded.count;
}

static inline bool filter_has(const struct filter *filter, uint64_t number)
{
    return (!filter->included.count || stretches_have(&filter->included, number)) &&
           !stretches_have(&filter->excluded, number);
}

/* Called for each cycle of the golden run in turn, with a phase that starts as BEFORE_WINDOW. */
static inline bool scope_has_cycle(const struct scope *scope, enum phase *phase, uint32_t pc)
{
    if (*phase == IN_WINDOW && pc == scope->to)
        *phase = AFTER_WINDOW;
    else if (*phase == BEFORE_WINDOW && (pc == scope->from || scope->from == NO_ADDRESS))
        *phase = IN_WINDOW;
    return *phase == IN_WINDOW && filter_has(&scope->pcs, pc);
}

#endif
