/* What a campaign found, in a sentence. */
#ifndef UPSET_COORDINATOR_REPORT_ANSWER_H
#define UPSET_COORDINATOR_REPORT_ANSWER_H

#include "coordinator/report/document/document.h"

/* From the figures of a campaign that has spaces. */
void answer_add(struct document *document, const json_t *campaign);

#endif
