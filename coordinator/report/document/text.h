/* A document as plain text. */
#ifndef UPSET_COORDINATOR_REPORT_DOCUMENT_TEXT_H
#define UPSET_COORDINATOR_REPORT_DOCUMENT_TEXT_H

#include "coordinator/report/document/document.h"

void text_append_document(struct buffer *out, const struct document *document);

#endif
