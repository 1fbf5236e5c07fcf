/* The report of a campaign whose faults cost time and never fail: its arrays in the golden run,
 * and what the fault maps did to them. */
#ifndef UPSET_COORDINATOR_REPORT_TIMING_H
#define UPSET_COORDINATOR_REPORT_TIMING_H

#include "coordinator/report/document/document.h"
#include "coordinator/store/store.h"

/* Adds `timing` and `measurements` to a campaign's figures: null and none without that topic. */
void timing_find(json_t *figures, struct store *store, int64_t campaign);

bool timing_is_in(const json_t *figures);
void timing_add_sections(struct document *document, const json_t *figures);

/* If all campaigns have timing, their measurements are the table for CSV. Returns whether so. */
bool timing_add_csv(struct document *document, const json_t *campaigns);

#endif
