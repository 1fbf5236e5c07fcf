/* What a campaign will take, measured on a little of its work and a database in memory. */
#ifndef UPSET_COORDINATOR_DISPATCH_FORECAST_FORECAST_H
#define UPSET_COORDINATOR_DISPATCH_FORECAST_FORECAST_H

#include "coordinator/plan/census.h"

/* The study is zeroed but for its job, and must be finished. Returns the figures that
 * docs/campaigns.md lists, which the caller owns, or NULL. */
json_t *forecast_campaign(struct study *study, unsigned workers, struct error *error);

#endif
