/* A document as one HTML page that needs no script and no other file. */
#ifndef UPSET_COORDINATOR_REPORT_DOCUMENT_HTML_H
#define UPSET_COORDINATOR_REPORT_DOCUMENT_HTML_H

#include "coordinator/report/document/document.h"

/* No page is larger. One that has to leave something out says so. */
enum { MOST_PAGE_BYTES = 1950000 };

void html_append_document(struct buffer *out, const struct document *document);

#endif
