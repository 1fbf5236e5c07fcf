/* Bounds on how the cost of faulty cells is distributed over chips (Hardy et al., section 3.6). */
#ifndef UPSET_COORDINATOR_ANALYSIS_PVF_BOUNDS_H
#define UPSET_COORDINATOR_ANALYSIS_PVF_BOUNDS_H

#include "coordinator/analysis/pvf.h"

enum { MOST_ALPHA = 4 };

/* For any number of cycles, the share of chips that lose more is at least that of the lower bound
 * and at most that of the upper. */
enum bound { BOUND_LOWER, BOUND_UPPER, BOUND_COUNT };

struct mass {
    double value, chance;
};

/* Of extra cycles, rising. free() its items. */
typedef LIST(struct mass) distribution;

/* Values that agree in their first `alpha` digits become one, at each node of a binary tree over
 * the entries. */
distribution pvf_bound(const struct array_map *map, struct process process, unsigned alpha,
                       enum bound bound);

/* The same for the sum of one or more arrays. */
distribution pvf_bound_of_sum(const distribution *parts, size_t count, unsigned alpha,
                              enum bound bound);

/* The share of chips that lose more than this. */
double distribution_beyond(const distribution *chips, double cycles);

/* The least loss that no more than this share of chips exceed. */
double distribution_exceeded_by(const distribution *chips, double share);

#endif
