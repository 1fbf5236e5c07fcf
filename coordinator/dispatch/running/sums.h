/* Outcomes of one space, added up in memory by instruction and place until they are written. */
#ifndef UPSET_COORDINATOR_DISPATCH_RUNNING_SUMS_H
#define UPSET_COORDINATOR_DISPATCH_RUNNING_SUMS_H

#include "common/map.h"
#include "coordinator/plan/census.h"
#include "coordinator/store/spaces.h"

struct sums {
    const struct study *study;
    const struct space *space;
    struct strata_index strata;
    LIST(struct sum) list;
    struct map positions; /* in the list, from 1 */
};

void sums_init(struct sums *sums, const struct study *study, unsigned space,
               const struct evidence *evidence);
void sums_finish(struct sums *sums);

/* Every coordinate of the word's classes. */
void sums_add_scanned(struct sums *sums, const struct word *word, const struct endings *endings);

/* Samples of one of the word's classes, each with this mass. */
void sums_add_samples(struct sums *sums, const struct word *word, enum outcome outcome,
                      uint64_t samples, uint64_t mass);

/* Adds them to the store's parts and to the space's tallies, which the caller saves. */
void sums_write(const struct sums *sums, struct store *store, int64_t campaign,
                struct stored_space *space);

#endif
