/* Where the SDCs of an accelerator's flip-flops come from. */
#ifndef UPSET_COORDINATOR_STORE_ACCELERATOR_H
#define UPSET_COORDINATOR_STORE_ACCELERATOR_H

#include <jansson.h>

#include "coordinator/store/store.h"

enum breakdown { BY_REGISTER, BY_LAYER, BY_BIT, BREAKDOWN_COUNT };

/* The tally of SDCs for each `name` and `stratum`, as `samples`, `mass` and `squares`. Rows of one
 * `part` follow each other; a register is a part of one `block`. The caller owns the array. */
json_t *store_sdc_tallies(struct store *store, int64_t space, enum breakdown breakdown);

#endif
