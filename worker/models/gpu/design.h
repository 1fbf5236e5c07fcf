/* A design: all that is fixed about the GPU and its code. Chips share one and never change it.
 *
 * A `cell` numbers a 32-bit word: first those of the chip, and then those of the host's memory. A
 * `spot` numbers their bytes. A row is the LANES cells of one vector register. */
#ifndef UPSET_WORKER_MODELS_GPU_DESIGN_H
#define UPSET_WORKER_MODELS_GPU_DESIGN_H

#include "common/outcome.h"
#include "worker/models/cpu/fast/vector.h"
#include "worker/models/gpu/listing.h"

enum { MOST_MULTIPROCESSORS = 32, MOST_WARP_SLOTS = 64, MOST_THREADS = 1024 };

/* Addresses that mean something else to each block or thread. */
#define SHARED_START 0xe0000000U
#define STACK_TOP 0xf0000000U
#define THREAD_EXIT STACK_TOP /* where a kernel returns to */

struct design {
    const struct board *board;
    struct listing listing;
    unsigned multiprocessors, lanes;
    unsigned warp_slots, rows, shared_bytes; /* of each multiprocessor */
    unsigned stack_bytes;                    /* of each thread */
    unsigned latencies[LATENCY_COUNT];

    /* Where each kind of cell starts. The row before the registers is x0. */
    uint32_t register_cells, shared_cells, stack_cells, host_cells;
};

/* The cells that a warp's addresses lead to. */
struct view {
    uint32_t shared, shared_bytes;
    uint32_t stack; /* a row for each word, from the top */
};

/* Fills a zeroed design, which must be finished whether or not this succeeds. */
bool design_init(struct design *design, const struct board *board, const json_t *settings,
                 struct error *error);
void design_finish(struct design *design);

/* Adds its keys to a campaign's `machine` section. */
void design_describe(const struct design *design, json_t *machine);

/* The spot of a lane's access, or 0 if it crashes. */
static inline uint32_t design_spot(const struct design *design, const struct view *view,
                                   unsigned lane, uint32_t address, unsigned size, unsigned access)
{
    if (address & (size - 1))
        return 0;
    if (address - SHARED_START < view->shared_bytes)
        return 4 * view->shared + (address - SHARED_START);
    uint32_t below = STACK_TOP - 1 - address;
    if (below < design->stack_bytes)
        return 4 * (view->stack + below / 4 * LANES + lane) + address % 4;
    uint32_t offset = memory_map_offset(&design->board->map, address, size, access);
    return offset == NOWHERE ? 0 : 4 * design->host_cells + offset;
}

static inline enum ending access_crash(uint32_t address, unsigned size, unsigned access)
{
    if (address & (size - 1))
        return access & ACCESS_WRITE ? CRASH_MISALIGNED_STORE : CRASH_MISALIGNED_LOAD;
    return access & ACCESS_WRITE ? CRASH_BAD_STORE : CRASH_BAD_LOAD;
}

#endif
