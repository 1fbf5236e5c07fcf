/* From what the samples of a space showed to counts for the whole space. docs/statistics.md derives
 * each estimator. */
#ifndef UPSET_COORDINATOR_ANALYSIS_ESTIMATE_H
#define UPSET_COORDINATOR_ANALYSIS_ESTIMATE_H

#include <stddef.h>

#include "common/outcome.h"
#include "coordinator/analysis/figure.h"
#include "coordinator/campaign/sampling.h"

/* Sets of outcomes, a bit for each. */
enum {
    FAILURES = 1 << OUTCOME_SDC | 1 << OUTCOME_DETECTED | 1 << OUTCOME_HANG | 1 << OUTCOME_CRASH,
    ALL_OUTCOMES = (1 << OUTCOME_COUNT) - 1,
};

__extension__ typedef unsigned __int128 wide_count;

/* The samples that had one outcome. A sample's mass is its class's weight under `classes`, and
 * otherwise 1. A scan counts each coordinate as a sample. Sums are exact, so their order is free.
 */
struct tally {
    uint64_t samples;
    wide_count mass, squares;
};

/* A part of a space that is sampled on its own: a block, or the whole space. */
struct stratum {
    uint64_t size;
    uint64_t live; /* its coordinates that lie in classes */
    uint64_t classes;
    double weight_squares; /* summed over its classes */
    struct tally tallies[OUTCOME_COUNT];
};

/* What is known of a space. */
struct evidence {
    enum method method;
    double confidence;
    struct stratum *strata;
    size_t count;
};

enum certainty {
    BOUNDED,   /* no estimate yet: only `least` and `most` */
    ESTIMATED, /* from samples */
    EXACT,
};

/* A number of coordinates. */
struct estimate {
    enum certainty certainty;
    uint64_t samples;
    uint64_t least, most; /* hard bounds */
    double value, low, high, standard_error;
};

struct interval {
    double low, high;
};

/* The z that a standard normal variable stays within, on both sides, with this probability. */
double normal_quantile(double confidence);

struct interval wilson_interval(double share, double samples, double z);

void tally_add(struct tally *sum, const struct tally *part);

/* What a draw in this stratum picks one of: coordinates, live coordinates or classes. 0 if the
 * stratum is known without a sample. */
uint64_t stratum_population(const struct evidence *evidence, const struct stratum *stratum);

/* The coordinates that one unit of mass stands for in this stratum. */
double stratum_scale(const struct evidence *evidence, const struct stratum *stratum);

/* The strata added up. */
struct stratum evidence_whole(const struct evidence *evidence);

/* Empties the tallies. */
void evidence_clear(struct evidence *evidence);

/* A copy with empty tallies. The caller frees its strata. */
struct evidence evidence_blank(const struct evidence *evidence);

/* For evidence that has only some of the samples of `whole`: counts the others as masked. Its
 * estimates of the other outcomes are then those of the part of the space that its samples share.
 */
void evidence_confine(struct evidence *evidence, const struct evidence *whole);

/* One stratum as a space of its own. */
static inline struct evidence evidence_part(const struct evidence *evidence, size_t stratum)
{
    return (struct evidence){evidence->method, evidence->confidence, &evidence->strata[stratum], 1};
}

/* How many coordinates of the space have one of these outcomes. */
struct estimate estimate_count(const struct evidence *evidence, unsigned outcomes);

#endif
