/* The census of a space: how much of each stratum lies in classes. */
#ifndef UPSET_COORDINATOR_PLAN_CENSUS_H
#define UPSET_COORDINATOR_PLAN_CENSUS_H

#include "coordinator/analysis/estimate.h"
#include "worker/models/model.h"

/* A job whose golden run is done and whose spaces are known. */
struct study {
    struct job job;
    struct subject subject;
    struct survey survey;
    struct sampling sampling;
    double golden_seconds; /* of a processor */
};

/* The study is zeroed but for its job. It must be finished whether or not this succeeds. */
bool study_init(struct study *study, const struct pulse *pulse, struct error *error);
void study_finish(struct study *study);

/* Counts a space's classes. The caller frees the strata, also when the pulse gives up. */
bool census_take(const struct study *study, unsigned space, const struct pulse *pulse,
                 struct evidence *evidence);

/* Finds the strata of words quickly. */
struct strata_index {
    uint64_t *ends; /* in the raw space */
    size_t count;
};

struct strata_index strata_index_of(const struct evidence *evidence); /* free() its ends */

static inline size_t strata_index_find(const struct strata_index *index, const struct word *word)
{
    size_t low = 0, high = index->count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (word->offset < index->ends[middle])
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

#endif
