/* A document as text, in which nothing but its colours can control a terminal. */
#ifndef UPSET_COORDINATOR_REPORT_DOCUMENT_TEXT_H
#define UPSET_COORDINATOR_REPORT_DOCUMENT_TEXT_H

#include "coordinator/report/document/document.h"

void text_append_document(struct buffer *out, const struct document *document, bool coloured);

#endif
