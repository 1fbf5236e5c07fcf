/* When a lane should leave its convoy although it could stay. Each pays a toll for the work that is
 * done for it, and goes on alone once that is a good part of what running alone would cost. */
#ifndef UPSET_WORKER_MODELS_CPU_FAST_TOLL_H
#define UPSET_WORKER_MODELS_CPU_FAST_TOLL_H

#include "worker/models/cpu/fast/convoy.h"

/* In cycles of translated code. */
enum {
    TOLL_CYCLE = 10,       /* of the leader */
    TOLL_REHEARSAL = 400,  /* an instruction that has no shortcut */
    TOLL_OPERATION = 6,    /* on one vector */
    TOLL_OWN_ADDRESS = 32, /* a load or store of one lane */
    TOLL_LEAVING = 1000,
};

/* Charges for the cycles since the last call, and returns the lanes that should leave. */
struct party toll_collect(struct convoy *convoy, uint64_t cycles);

#endif
