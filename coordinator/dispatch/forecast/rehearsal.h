/* A rehearsal: some experiments of an excerpt, run in this process in batches as large as leases.
 */
#ifndef UPSET_COORDINATOR_DISPATCH_FORECAST_REHEARSAL_H
#define UPSET_COORDINATOR_DISPATCH_FORECAST_REHEARSAL_H

#include "coordinator/plan/excerpt.h"
#include "coordinator/store/store.h"

struct rehearsal {
    const struct study *study;
    struct engine *engine;
    unsigned space;
    struct store *store; /* takes the measurements, in a transaction of the caller's */
    int64_t stored_space;

    LIST(enum ending) endings; /* of each experiment that was timed; the caller frees the items */
    double seconds_each;       /* of processor time */

    /* A worker's first leases, which `seconds_each` leaves out. */
    double early_seconds;
    uint64_t early_experiments;
    double first_lease; /* experiments */
};

/* Takes a few seconds, unless single words take longer. The excerpt must not be empty. */
void rehearse(struct rehearsal *rehearsal, const struct excerpt *excerpt);

#endif
