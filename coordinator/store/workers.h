/* Who did the work, how well it was checked, and taking back the work of one that was wrong. */
#ifndef UPSET_COORDINATOR_STORE_WORKERS_H
#define UPSET_COORDINATOR_STORE_WORKERS_H

#include <stdint.h>

#include "common/process.h"
#include "coordinator/store/store.h"

struct identity {
    struct uuid uuid;
    char host[256];
    uint64_t pid;
};

struct effort {
    uint64_t leases, experiments;
    double seconds;
};

/* Leases that a second worker ran again, that none could, and on which two disagreed. */
struct checks {
    uint64_t made, skipped, mismatched;
};

/* Returns the worker's id. */
int64_t store_add_effort(struct store *store, int64_t campaign, const struct identity *worker,
                         const struct effort *effort);

void store_add_checks(struct store *store, int64_t campaign, const struct checks *checks,
                      double seconds);

bool store_trusts_worker(struct store *store, const struct uuid *worker);

/* Removes every word that the worker may have had a part in, and all sums of the spaces that had
 * one. Finished campaigns that lose results go back into the queue. */
void store_distrust_worker(struct store *store, const struct uuid *worker);

/* Both sides of a mismatch are suspects until it is settled. If a coordinator stops before that,
 * the next to open the store removes the results of both, as above, and they stay trusted. */
void store_suspect_worker(struct store *store, const struct uuid *worker);
void store_acquit_suspects(struct store *store);
void store_drop_results_of_suspects(struct store *store);

#endif
