/* The inventory: the launches of the golden run, the spaces that they span, and the profile. */
#ifndef UPSET_WORKER_MODELS_GPU_INVENTORY_H
#define UPSET_WORKER_MODELS_GPU_INVENTORY_H

#include "worker/models/gpu/fault.h"

struct kernel {
    uint32_t address;
    char *name;
    uint64_t cycles, issues; /* of all its launches */
    struct group_counts counts;
    uint64_t results;      /* steps that write a register */
    uint8_t *used;         /* a bit for each location of the register file */
    uint64_t ace, windows; /* its coordinates in classes there, and those classes */
};

struct stay {
    size_t kernel;
    uint64_t start, cycles;
    uint64_t earlier; /* the cycles of the kernel's launches before this one */
};

struct inventory {
    LIST(struct kernel) kernels;
    LIST(struct period) periods; /* one for each stay */
    LIST(struct stay) stays;     /* one for each launch */
    struct group_counts counts;
    uint64_t memory_bytes; /* of global memory that threads touch */

    /* For each space: a block for each kernel, or for each pair in `results` if there are pairs. */
    LIST(struct block) blocks[GPU_SPACE_COUNT];
    LIST(struct place) places[GPU_SPACE_COUNT];
    uint64_t sizes[GPU_SPACE_COUNT];
    LIST(char *) names; /* of places */
    json_t *profile;
};

/* Gives the target its inventory, unless it has one. */
bool inventory_take(struct gpu *gpu, const struct pulse *pulse, struct error *error);
void inventory_destroy(struct inventory *inventory);

#endif
