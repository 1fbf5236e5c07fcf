/* The parts of a report that only its page has. Each takes the figures of a campaign. */
#ifndef UPSET_COORDINATOR_REPORT_PICTURES_H
#define UPSET_COORDINATOR_REPORT_PICTURES_H

#include "coordinator/report/document/document.h"
#include "coordinator/store/store.h"

void pictures_add_outcomes(struct document *document, const json_t *campaign);

/* The maps, the culprits with their commands, and how the estimates converged. Call it in the
 * transaction that gave the figures. It reads every result of the campaign. */
void pictures_add_detail(struct document *document, struct store *store, const json_t *campaign);

void pictures_add_recipe(struct document *document, json_t *campaign);

#endif
