/* Probabilities and rates with their intervals, and arithmetic on them. */
#ifndef UPSET_COORDINATOR_ANALYSIS_FIGURE_H
#define UPSET_COORDINATOR_ANALYSIS_FIGURE_H

#include <stddef.h>

/* Its bounds are NAN if nothing is known of its error. */
struct figure {
    double value, low, high;
};

struct figure figure_times(struct figure figure, double factor);

/* The sum of independent estimates. On each side their reaches add up as squares, or their
 * half-widths if that gives more: Wilson's short sides alone add up to too little. */
struct figure figure_sum(const struct figure *terms, size_t count);

/* Cuts the interval off at these ends. Bounds that are not known stay so. */
struct figure figure_within(struct figure figure, double least, double most);

#endif
