/* A coordinator's answer about its campaigns and workers, as a document. */
#ifndef UPSET_COORDINATOR_REPORT_STATUS_H
#define UPSET_COORDINATOR_REPORT_STATUS_H

#include "coordinator/report/document/document.h"

/* Fills an empty document, which keeps a reference of its own to the answer. */
void status_build(struct document *document, json_t *answer);

#endif
