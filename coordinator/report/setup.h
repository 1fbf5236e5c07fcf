/* The part of a report that tells what was run: the machine, the method and the checks. */
#ifndef UPSET_COORDINATOR_REPORT_SETUP_H
#define UPSET_COORDINATOR_REPORT_SETUP_H

#include "coordinator/report/document/document.h"

/* `campaign` is from figures_of_campaign(). */
void setup_add_sections(struct document *document, json_t *campaign);

#endif
