/* Text inside HTML and SVG, where it must stay text. */
#ifndef UPSET_COORDINATOR_REPORT_DOCUMENT_MARKUP_H
#define UPSET_COORDINATOR_REPORT_DOCUMENT_MARKUP_H

#include "common/bytes.h"

/* Fit for an element or a quoted attribute. Text of more than `most` characters loses its middle,
 * since long names tend to differ at their ends. */
void markup_append(struct buffer *out, struct span text, size_t most);

/* The same in an element without attributes. */
void markup_element(struct buffer *out, const char *tag, const char *text, size_t most);

/* The same for the report's own sentences, where a command or a key in backticks becomes code,
 * and no line ends within a number. */
void markup_prose(struct buffer *out, const char *text, size_t most);

#endif
