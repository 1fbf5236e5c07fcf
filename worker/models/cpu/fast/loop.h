/* Proving that a machine is in a loop which it will not leave before it hangs or crashes.
 *
 * In a counted loop, what decides the branches and the addresses changes by a fixed stride in each
 * round. The proof follows one round with values of the form base + round x stride, all else being
 * unknown, and solves for the first round in which a branch turns or an access leaves its region.
 */
#ifndef UPSET_WORKER_MODELS_CPU_FAST_LOOP_H
#define UPSET_WORKER_MODELS_CPU_FAST_LOOP_H

#include "worker/models/cpu/code.h"

/* Looks at most `effort` instructions ahead, and changes nothing. Returns whether it found how the
 * run ends, given that it hangs at `cycle_limit`. Adds the steps that it took to `steps`. */
bool loop_foretell(struct code *code, uint64_t cycle_limit, unsigned effort, enum ending *ending,
                   uint64_t *steps);

#endif
