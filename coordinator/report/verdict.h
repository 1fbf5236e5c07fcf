/* A comparison, arranged for people. */
#ifndef UPSET_COORDINATOR_REPORT_VERDICT_H
#define UPSET_COORDINATOR_REPORT_VERDICT_H

#include "coordinator/report/document/document.h"

/* Adds the sections to a document whose data came from comparison_describe(). */
void verdict_arrange(struct document *document);

#endif
