/* The ratio of two counts, hardened over baseline, and what it says of the hardening.
 * docs/statistics.md has the formulas. */
#ifndef UPSET_COORDINATOR_ANALYSIS_RATIO_H
#define UPSET_COORDINATOR_ANALYSIS_RATIO_H

#include "coordinator/analysis/estimate.h"

/* One count in both campaigns. The two intervals have the same confidence. */
struct pair {
    struct estimate baseline, hardened;
    bool independent; /* campaigns with the same seed are not */
};

/* Where the hardened count lies, seen from the baseline's. */
enum trend { TREND_UNKNOWN, TREND_FEWER, TREND_SAME, TREND_MORE };

struct ratio {
    double value;     /* NAN for 0 / 0, and where a side has only bounds */
    double low, high; /* all three can be infinite */
    enum trend trend;
};

struct ratio ratio_of(const struct pair *pair);

/* The samples that each sampled side needs for four chances in five of a known trend, if the counts
 * are as estimated. The sides have had these many so far. Infinite if the estimates are equal, or
 * one is missing. */
double ratio_samples_needed(const struct pair *pair, uint64_t baseline_samples,
                            uint64_t hardened_samples, double confidence);

/* Schirmeier's equation 2: the share of a space that does not fail. NAN if that is not known. */
double fault_coverage(const struct estimate *failures, uint64_t size);

/* Whether coverage tells another story than the failures of spaces with these sizes. */
bool coverage_misleads(const struct pair *failures, uint64_t baseline_size, uint64_t hardened_size);

/* The sum of two counts from independent samples, such as those of two spaces. */
struct estimate independent_sum(const struct estimate *a, const struct estimate *b);

#endif
