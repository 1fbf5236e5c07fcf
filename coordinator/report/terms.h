/* What a report calls the workload and its parts. It speaks of a program with functions and
 * variables, unless the model's profile has other words under the topic `terms`. */
#ifndef UPSET_COORDINATOR_REPORT_TERMS_H
#define UPSET_COORDINATOR_REPORT_TERMS_H

#include <jansson.h>

#include "coordinator/store/campaigns.h"

/* Adds `terms` to the figures of a campaign: null if it has no words of its own. */
void terms_find(json_t *figures, struct store *store, int64_t campaign);

/* The campaign's word for "program", "function", "line" or "variable". An s makes it plural. */
const char *term_for(const json_t *figures, const char *word);

bool terms_are_of_programs(const json_t *figures);

#endif
