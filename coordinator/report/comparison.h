/* The figures of a comparison between two stored campaigns, as JSON. docs/statistics.md lists the
 * keys. */
#ifndef UPSET_COORDINATOR_REPORT_COMPARISON_H
#define UPSET_COORDINATOR_REPORT_COMPARISON_H

#include "coordinator/analysis/ratio.h"
#include "coordinator/campaign/rates.h"
#include "coordinator/report/side.h"

/* What the `verdict` of a ratio of failures says. */
enum trend comparison_trend(const json_t *figure);

/* NULL if the two cannot be compared. Both get the higher of their confidences. `rates` come before
 * the campaigns' own. The caller owns the result. */
json_t *comparison_describe(struct side *baseline, struct side *hardened, struct rates rates,
                            struct error *error);

#endif
