/* The one shape that an estimate has in JSON: `estimate`, `low` and `high`, each null if it is not
 * known. The caller owns the results. */
#ifndef UPSET_COORDINATOR_REPORT_ESTIMATES_H
#define UPSET_COORDINATOR_REPORT_ESTIMATES_H

#include "coordinator/analysis/estimate.h"
#include "coordinator/report/document/chart.h"

/* The order in which tables and charts list outcomes: failures first, and masked last. */
extern const enum outcome listed_outcomes[OUTCOME_COUNT];

json_t *estimates_of_figure(struct figure figure);

/* Also with `samples` and `standard_error`. What is exact is an integer. */
json_t *estimates_of_count(const struct estimate *count);

/* The count over `size`, also with `standard_error`. */
json_t *estimates_of_share(const struct estimate *count, uint64_t size);

/* The estimate at a dotted key, with NAN for what is null. */
struct figure estimates_figure_at(const json_t *object, const char *key);

/* For a copy that a table shows: limits that are equal say nothing there. */
void estimates_hide_equal_limits(json_t *estimate);

void estimates_add_bar(struct chart *chart, const char *label, const json_t *estimate,
                       enum colour colour);

/* "meets" or "exceeds", after "probably" if the limit lies within the interval. */
const char *estimates_verdict(struct figure rate, double limit);

#endif
