/* The part of a report on a campaign whose profile has the topic `accelerator`: SDC rates, ASIL
 * verdicts and protection. docs/protection.md lists the keys. */
#ifndef UPSET_COORDINATOR_REPORT_PROTECTION_ACCELERATOR_H
#define UPSET_COORDINATOR_REPORT_PROTECTION_ACCELERATOR_H

#include "coordinator/report/document/document.h"
#include "coordinator/report/protection/floorplan.h"
#include "coordinator/store/spaces.h"

/* Fills an empty floorplan with a campaign's blocks, in a transaction of its own, and `rates` with
 * what they lack of the campaign's. A NULL name stands for the only campaign. */
bool accelerator_load_floorplan(struct floorplan *plan, struct rates *rates, struct store *store,
                                const char *name, struct error *error);

/* Adds `accelerator` to a campaign's figures. It is null if there are no rates to give; where the
 * campaign or the rates are an accelerator's, `accelerator_note` then says why. */
void accelerator_find(json_t *figures, struct store *store, int64_t campaign,
                      const struct stored_spaces *spaces, struct rates rates);

/* Whether the rates were read as an accelerator's, which have defaults. */
bool accelerator_takes_rates(const json_t *campaign);

void accelerator_add_sections(struct document *document, const json_t *campaign);

#endif
