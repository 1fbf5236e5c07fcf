/* The figures of a stored campaign, as JSON. docs/reports.md lists the keys. */
#ifndef UPSET_COORDINATOR_REPORT_FIGURES_H
#define UPSET_COORDINATOR_REPORT_FIGURES_H

#include <jansson.h>

#include "coordinator/campaign/rates.h"
#include "coordinator/store/store.h"

/* Call it inside a transaction. `rates` come before the campaign's own. The caller owns the result.
 */
json_t *figures_of_campaign(struct store *store, int64_t campaign, struct rates rates);

#endif
