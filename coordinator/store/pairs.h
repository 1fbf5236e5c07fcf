/* What the two-level model reads of the space `results`. The caller owns the arrays. */
#ifndef UPSET_COORDINATOR_STORE_PAIRS_H
#define UPSET_COORDINATOR_STORE_PAIRS_H

#include <jansson.h>

#include "coordinator/store/store.h"

/* For each stratum of a space, its block's name or null. */
json_t *store_block_names(struct store *store, int64_t space);

/* Objects with a `block`, a `function`, and the `chance` that a fault of the block lies in that
 * function and is an SDC; by function. */
json_t *store_sdc_by_block(struct store *store, int64_t campaign);

#endif
