/* An excerpt of a space's work: words that stand for all that a run would lease, in its order. */
#ifndef UPSET_COORDINATOR_PLAN_EXCERPT_H
#define UPSET_COORDINATOR_PLAN_EXCERPT_H

#include "coordinator/plan/sample.h"

enum { EXCERPT_STRETCHES = 16 };

struct excerpt {
    LIST(struct word) words;
    uint64_t experiments; /* of these words */
    uint64_t whole;       /* the experiments of all the work */
    bool counted;         /* `whole` is exact, and not extrapolated */
};

/* Both fill a zeroed excerpt. The caller frees its words. */

/* Evenly spaced stretches of a scan of this many classes, or all of a short one. */
void excerpt_of_scan(struct excerpt *excerpt, const struct study *study, unsigned space,
                     uint64_t classes);

/* All of a sample, which has the first of `wanted` draws. */
void excerpt_of_sample(struct excerpt *excerpt, const struct sample *sample, uint64_t wanted,
                       uint64_t classes);

#endif
