/* The report as one flat table, for CSV: a row for each campaign, space and outcome. */
#ifndef UPSET_COORDINATOR_REPORT_FLAT_H
#define UPSET_COORDINATOR_REPORT_FLAT_H

#include "coordinator/report/document/document.h"

void flat_add_table(struct document *document, const json_t *campaigns);

#endif
