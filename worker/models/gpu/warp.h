/* A warp: threads that issue together, and which of them run next when their ways part. */
#ifndef UPSET_WORKER_MODELS_GPU_WARP_H
#define UPSET_WORKER_MODELS_GPU_WARP_H

#include "common/word.h"
#include "worker/models/gpu/design.h"

struct warp {
    struct vector pcs, depths; /* of parked lanes */

    uint32_t threads; /* these three are sets of lanes */
    uint32_t live;    /* have not returned */
    uint32_t waiting; /* at a barrier */

    /* The lanes that issue next. All other live lanes are parked. */
    uint32_t active, pc;
    int32_t depth;   /* of calls */
    int64_t rival;   /* the precedence of the first parked lane that could run */
    uint32_t issued; /* the lanes of the instruction that the plain executor is at */

    uint32_t block, first_thread;
    uint32_t registers; /* its first cell */
    struct view view;
    uint32_t stack_end; /* from this cell on, its stacks are zeros */
};

static inline uint32_t lane_pick(uint32_t lanes, unsigned lane, uint32_t within, uint32_t without)
{
    return without ^ ((within ^ without) & -(lanes >> lane & 1));
}

static inline int64_t precedence(const struct listing *listing, int32_t depth, uint32_t pc)
{
    const struct line *line = listing_at(listing, pc);
    return (line ? line->rank : 0) - (int64_t)depth * ((int64_t)1 << 32);
}

/* Leaves active lanes at an address. At THREAD_EXIT they end. */
static inline void warp_park(struct warp *warp, uint32_t lanes, uint32_t pc)
{
    warp->active &= ~lanes;
    if (pc == THREAD_EXIT) {
        warp->live &= ~lanes;
        return;
    }
    if (!(lanes & (lanes - 1))) {
        warp->pcs.lanes[lowest_bit(lanes)] = pc;
        warp->depths.lanes[lowest_bit(lanes)] = (uint32_t)warp->depth;
        return;
    }
    for (unsigned lane = 0; lane < LANES; lane++) {
        warp->pcs.lanes[lane] = lane_pick(lanes, lane, pc, warp->pcs.lanes[lane]);
        warp->depths.lanes[lane] =
            lane_pick(lanes, lane, (uint32_t)warp->depth, warp->depths.lanes[lane]);
    }
}

/* With no lane active, picks those deepest in calls, and of them those at the lowest rank. */
static inline void warp_regroup(struct warp *warp, const struct listing *listing)
{
    int64_t best = warp->rival = INT64_MAX;
    for (uint32_t left = warp->live & ~warp->waiting; left;) {
        unsigned lane = lowest_bit(left);
        uint32_t lanes = left & ~(vector_unlike(&warp->pcs, warp->pcs.lanes[lane]) |
                                  vector_unlike(&warp->depths, warp->depths.lanes[lane]));
        int64_t own = precedence(listing, (int32_t)warp->depths.lanes[lane], warp->pcs.lanes[lane]);
        left &= ~lanes;
        if (own < best) {
            warp->rival = best;
            best = own;
            warp->active = lanes;
            warp->pc = warp->pcs.lanes[lane];
            warp->depth = (int32_t)warp->depths.lanes[lane];
        } else if (own < warp->rival) {
            warp->rival = own;
        }
    }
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
