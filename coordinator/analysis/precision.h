/* How many samples a margin takes, and which margin an estimate has. The count never depends on the
 * samples that are counted, so stopping biases nothing. docs/statistics.md has the formulas. */
#ifndef UPSET_COORDINATOR_ANALYSIS_PRECISION_H
#define UPSET_COORDINATOR_ANALYSIS_PRECISION_H

#include "coordinator/analysis/estimate.h"

/* A pilot's interval has this level whatever the campaign's, so that one pilot serves them all. */
#define PILOT_CONFIDENCE 0.95

/* What draws that no estimate counts showed of a space's failures. Zero is no pilot. */
struct pilot {
    uint64_t samples, failures;
    double estimate, low, high;
};

/* How a space is to be done. */
struct goal {
    bool scan;
    bool capped; /* the margin takes more than `max_samples` */
    uint64_t samples;
};

/* Whether this many draws are expected to fall in classes at least as often as there are classes.
 */
bool scan_is_cheaper(const struct evidence *census, uint64_t samples);

/* The size that the pilot should grow to, or 0 if it is done. */
uint64_t pilot_next_size(const struct sampling *sampling, const struct evidence *census,
                         const struct pilot *pilot);

/* The census has the campaign's method. A relative margin needs a pilot that is done. */
struct goal goal_of(const struct sampling *sampling, const struct evidence *census,
                    const struct pilot *pilot);

/* Half the width of the failures' interval, as a share of the space or, if the campaign's margin is
 * relative, of the estimate. Infinite without an estimate, and relative to one of 0. */
double margin_reached(const struct sampling *sampling, const struct evidence *evidence);

#endif
