/* Ranks, which make diverged lanes meet again wherever the compiler has put its code. An
 * instruction ranks after all that lead to it, and a loop's head after the loop's body. As the
 * lowest rank runs first, lanes wait at a join, at the next round of a loop, and after a loop. */
#ifndef UPSET_WORKER_MODELS_GPU_RANKS_H
#define UPSET_WORKER_MODELS_GPU_RANKS_H

#include "worker/models/gpu/listing.h"

/* Gives each line a rank of its own, from 1. */
void ranks_assign(struct listing *listing);

#endif
