/* Plain text for a terminal: wrapped paragraphs and aligned columns. Whatever goes in comes out
 * with its control characters made harmless. */
#ifndef UPSET_COORDINATOR_REPORT_DOCUMENT_LAYOUT_H
#define UPSET_COORDINATOR_REPORT_DOCUMENT_LAYOUT_H

#include "common/alloc.h"
#include "common/bytes.h"

enum { PAGE_WIDTH = 80 };

/* Appends `lead`, then the text broken into lines that begin at column `indent`. */
void layout_paragraph(struct buffer *out, const char *lead, size_t indent, const char *text);

struct grid_column {
    size_t width;
    bool numeric;
};

/* Start with {.columns = ...}. A column that holds a number is aligned to the right. */
struct grid {
    size_t columns;
    LIST(struct grid_column) shapes;
    LIST(char *) cells; /* row by row */
};

void grid_add(struct grid *grid, struct span text, bool numeric);

/* Appends the rows and forgets them. Later rows are laid out at least as wide. */
void grid_flush(struct grid *grid, size_t indent, struct buffer *out);
void grid_finish(struct grid *grid);

#endif
