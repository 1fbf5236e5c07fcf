/* A sketch of a memory map: claims on addresses that may overlap, and the regions they come to. */
#ifndef UPSET_WORKER_MODELS_CPU_BOARD_SKETCH_H
#define UPSET_WORKER_MODELS_CPU_BOARD_SKETCH_H

#include "worker/models/riscv/memory.h"

enum claim_kind {
    CLAIM_FIRM,  /* where several overlap, their rights add up */
    CLAIM_SPARE, /* takes only what no firm claim and no earlier spare one has */
    CLAIM_HOLE,  /* no memory, whatever else claims it */
};

struct claim {
    uint64_t start, end;
    unsigned access;
    enum claim_kind kind;
};

/* Zero is the empty sketch. */
struct sketch {
    LIST(struct claim) claims;
};

/* What lies beyond the address space is cut off. */
void sketch_claim(struct sketch *sketch, enum claim_kind kind, uint64_t start, uint64_t end,
                  unsigned access);
void sketch_claim_map(struct sketch *sketch, const struct memory_map *map);
void sketch_finish(struct sketch *sketch);

/* Replaces the map. Neighbours with equal rights become one region. */
bool sketch_draw(const struct sketch *sketch, struct memory_map *map, struct error *error);

#endif
