/* The figures of a comparison between two stored campaigns, as JSON. docs/statistics.md lists the
 * keys. */
#ifndef UPSET_COORDINATOR_REPORT_COMPARISON_H
#define UPSET_COORDINATOR_REPORT_COMPARISON_H

#include "coordinator/analysis/ratio.h"
#include "coordinator/campaign/rates.h"
#include "coordinator/store/spaces.h"

extern const char *const verdict_names[]; /* for each trend of failures */

/* One of the two campaigns, as it stood at one moment. */
struct side {
    json_t *about;
    struct job job;
    struct stored_spaces spaces;
};

/* Fills a zeroed side, which must be finished. A NULL name stands for the only campaign. */
bool side_init(struct side *side, const char *path, const char *name, struct error *error);
void side_finish(struct side *side);

/* NULL if the two cannot be compared. Both get the higher of their confidences. `rates` come before
 * the campaigns' own. The caller owns the result. */
json_t *comparison_describe(struct side *baseline, struct side *hardened, struct rates rates,
                            struct error *error);

#endif
