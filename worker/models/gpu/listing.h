/* The listing: the program's code as threads see it, decoded once. No store changes it. */
#ifndef UPSET_WORKER_MODELS_GPU_LISTING_H
#define UPSET_WORKER_MODELS_GPU_LISTING_H

#include "worker/models/cpu/board/board.h"
#include "worker/models/riscv/instruction.h"

/* How a thread carries out an instruction. */
enum kind {
    KIND_ILLEGAL,
    KIND_COMPUTE,
    KIND_FLOAT,
    KIND_BRANCH,
    KIND_JUMP,
    KIND_LOAD,
    KIND_STORE,
    KIND_ATOMIC,
    KIND_RESERVE, /* lr.w and sc.w */
    KIND_IDENTITY,
    KIND_BARRIER,
    KIND_NOTHING, /* its result, if it has one, is 0 */
};

enum identity {
    CSR_BARRIER = 0x800,
    CSR_THREAD = 0xcc0,
    CSR_BLOCK,
    CSR_THREADS,
    CSR_BLOCKS,
    CSR_LANES,
};

/* Accesses take the latency of the memory that they reach. */
enum latency {
    LATENCY_INTEGER,
    LATENCY_FLOAT,
    LATENCY_DIVIDE,
    LATENCY_SHARED,
    LATENCY_GLOBAL,
    LATENCY_COUNT,
};

struct line {
    struct instruction instruction;
    uint32_t pc;
    uint64_t registers; /* a bit for each that it names, but x0 */
    uint32_t rank;      /* of lanes that have diverged, those at the lowest rank go first */
    uint8_t kind, latency, marks;
    int8_t nesting; /* 1 for a call, and -1 for a return */
};

struct passage {
    uint32_t start, size;
    size_t first; /* its lines, one for each halfword */
};

struct listing {
    unsigned isa;
    LIST(struct passage) passages;
    LIST(struct line) lines;
};

void listing_init(struct listing *listing, const struct board *board);
void listing_finish(struct listing *listing);

/* NULL if no instruction can start there. */
static inline const struct line *listing_at(const struct listing *listing, uint32_t pc)
{
    for (size_t i = 0; i < listing->passages.count; i++) {
        const struct passage *passage = &listing->passages.items[i];
        if (pc - passage->start < passage->size && pc % (listing->isa & EXTENSION_C ? 2U : 4U) == 0)
            return &listing->lines.items[passage->first + (pc - passage->start) / 2];
    }
    return NULL;
}

/* Where control may go next within the function: `which` is 0 or 1. NULL for nowhere known. */
const struct line *listing_successor(const struct listing *listing, const struct line *line,
                                     unsigned which);

/* The registers of all code that a kernel can reach; all there are if it jumps through one. */
uint64_t listing_registers(const struct listing *listing, const struct line *entry);

#endif
