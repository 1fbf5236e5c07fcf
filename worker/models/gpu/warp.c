#include "worker/models/gpu/warp.h"

#include "common/word.h"

void warp_park(struct warp *warp, uint32_t lanes, uint32_t pc)
{
    warp->active &= ~lanes;
    if (pc == THREAD_EXIT) {
        warp->live &= ~lanes;
        return;
    }
    for (; lanes; lanes &= lanes - 1) {
        warp->pcs[lowest_bit(lanes)] = pc;
        warp->depths[lowest_bit(lanes)] = warp->depth;
    }
}

/* Those of `lanes` that are parked with the lowest of them. */
static uint32_t company(const struct warp *warp, uint32_t lanes)
{
    unsigned first = lowest_bit(lanes);
    uint32_t same = 0;
    for (; lanes; lanes &= lanes - 1) {
        unsigned lane = lowest_bit(lanes);
        same |= (uint32_t)((warp->pcs[lane] == warp->pcs[first]) &
                           (warp->depths[lane] == warp->depths[first]))
                << lane;
    }
    return same;
}

void warp_regroup(struct warp *warp, const struct listing *listing)
{
    int64_t best = warp->rival = INT64_MAX;
    for (uint32_t left = warp->live & ~warp->waiting; left;) {
        unsigned lane = lowest_bit(left);
        uint32_t lanes = company(warp, left);
        int64_t own = precedence(listing, warp->depths[lane], warp->pcs[lane]);
        left &= ~lanes;
        if (own < best) {
            warp->rival = best;
            best = own;
            warp->active = lanes;
            warp->pc = warp->pcs[lane];
            warp->depth = warp->depths[lane];
        } else if (own < warp->rival) {
            warp->rival = own;
        }
    }
}
