/* For this folder alone: the tallies of all outcomes as one blob, since SQLite has no 128 bits. */
#ifndef UPSET_COORDINATOR_STORE_TALLIES_H
#define UPSET_COORDINATOR_STORE_TALLIES_H

#include "common/bytes.h"
#include "coordinator/analysis/estimate.h"

void tallies_encode(const struct tally *tallies, struct buffer *out);

/* False if the blob is cut short. */
bool tallies_add_encoded(struct tally *tallies, struct span blob);

#endif
