/* A launch: what the host asks for, and how its blocks fit into a multiprocessor. */
#ifndef UPSET_WORKER_MODELS_GPU_LAUNCH_H
#define UPSET_WORKER_MODELS_GPU_LAUNCH_H

#include "worker/models/cpu/machine/machine.h"
#include "worker/models/gpu/design.h"

struct launch {
    uint32_t kernel, blocks, threads, argument;
    uint32_t shared_bytes; /* in whole words */

    uint64_t registers;          /* that each thread is given */
    uint16_t offsets[REGISTERS]; /* of their rows from the warp's first cell */
    unsigned rows;               /* of each warp */
    unsigned warps;              /* of each block */
    unsigned seats;              /* the blocks that a multiprocessor holds at a time */
};

/* Reads the host's registers. `known` remembers the registers of kernels. */
bool launch_init(struct launch *launch, const struct design *design, const struct hart *hart,
                 struct map *known, struct error *error);

/* Its symbol, or else its address. The caller frees it. */
char *kernel_name(const struct design *design, uint32_t kernel);

#endif
