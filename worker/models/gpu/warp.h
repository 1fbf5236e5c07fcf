/* A warp: threads that issue together, and which of them run next when their ways part. */
#ifndef UPSET_WORKER_MODELS_GPU_WARP_H
#define UPSET_WORKER_MODELS_GPU_WARP_H

#include "worker/models/gpu/design.h"

struct warp {
    uint32_t threads; /* these three are sets of lanes */
    uint32_t live;    /* have not returned */
    uint32_t waiting; /* at a barrier */

    /* The lanes that issue next. All other live lanes are parked. */
    uint32_t active, pc;
    int32_t depth; /* of calls */
    int64_t rival; /* the precedence of the first parked lane that could run */
    uint32_t pcs[LANES];
    int32_t depths[LANES];

    uint32_t block, first_thread;
    uint32_t registers; /* its first cell */
    struct view view;
    uint32_t stack_end; /* from this cell on, its stacks are zeros */
};

/* Leaves active lanes at an address. At THREAD_EXIT they end. */
void warp_park(struct warp *warp, uint32_t lanes, uint32_t pc);

/* With no lane active, picks those deepest in calls, and of them those at the lowest rank. */
void warp_regroup(struct warp *warp, const struct listing *listing);

static inline int64_t precedence(const struct listing *listing, int32_t depth, uint32_t pc)
{
    const struct line *line = listing_at(listing, pc);
    return (line ? line->rank : 0) - (int64_t)depth * ((int64_t)1 << 32);
}

/* All active lanes go to one address. */
static inline void warp_go(struct warp *warp, const struct listing *listing, uint32_t pc)
{
    warp->pc = pc;
    if (pc == THREAD_EXIT ||
        (warp->rival != INT64_MAX && precedence(listing, warp->depth, pc) >= warp->rival)) {
        warp_park(warp, warp->active, pc);
        warp_regroup(warp, listing);
    }
}

/* The active lanes have come to a branch, and some take it. */
static inline void warp_branch(struct warp *warp, const struct listing *listing,
                               const struct line *line, uint32_t taken)
{
    uint32_t target = line->pc + line->instruction.immediate,
             next = line->pc + line->instruction.length;
    if (!taken || taken == warp->active) {
        warp_go(warp, listing, taken ? target : next);
        return;
    }
    warp_park(warp, taken, target);
    warp_park(warp, warp->active, next);
    warp_regroup(warp, listing);
}

#endif
