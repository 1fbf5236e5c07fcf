/* What sets two campaigns apart, for a comparison of their results. A model's table of settings
 * says which keys matter. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_CONTRAST_H
#define UPSET_COORDINATOR_CAMPAIGN_CONTRAST_H

#include "common/error.h"
#include "common/job.h"

/* Refuses jobs whose fault models differ. Otherwise appends to the array `cautions` a sentence for
 * each difference that could mislead. `machines` are what their golden runs used, in the same
 * order. */
bool campaigns_contrast(const struct job *baseline, const struct job *hardened,
                        const json_t *const machines[2], json_t *cautions, struct error *error);

/* A setting, or NULL, as a message about a difference spells it. The caller frees it. */
char *contrast_spell(const json_t *value);

#endif
