/* The accelerator, cycle by cycle. Its step defines the model: the plain engine is that step in a
 * loop from reset. */
#ifndef UPSET_WORKER_MODELS_NPU_ACCELERATOR_H
#define UPSET_WORKER_MODELS_NPU_ACCELERATOR_H

#include "common/outcome.h"
#include "common/pulse.h"
#include "worker/models/npu/network.h"

/* At reset, all but the network and the memory is zero. */
struct accelerator {
    const struct network *network;
    uint8_t *memory;
    struct flops flops;
    uint64_t cycle; /* of this inference */
    bool stopped;
    enum ending crash; /* ENDING_MASKED if there was none */
};

/* One flipped bit, just before a cycle of one inference. */
struct flip {
    size_t input;
    uint64_t cycle;
    bool in_memory;
    size_t index; /* an address, or a word of struct flops */
    unsigned bit;
};

void accelerator_step(struct accelerator *accelerator);

/* Until it stops or has reached the cycle. False if the pulse gives up. */
bool accelerator_run(struct accelerator *accelerator, uint64_t cycle, const struct pulse *pulse);

void accelerator_flip(struct accelerator *accelerator, const struct flip *flip);

#endif
