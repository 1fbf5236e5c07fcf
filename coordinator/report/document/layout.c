#include "coordinator/report/document/layout.h"

#include <stdlib.h>

#include "common/text.h"

enum { COLUMN_GAP = 2 };

static void pad(struct buffer *out, size_t spaces)
{
    buffer_print(out, "%*s", (int)spaces, "");
}

void layout_paragraph(struct buffer *out, const char *lead, size_t indent, const char *text)
{
    struct buffer words = {0};
    text_append_printable(&words, span_of_text(text), "\n");
    text_append_printable(out, span_of_text(lead), "");
    size_t column = text_width(lead);
    char *rest = NULL;
    for (char *word = strtok_r((char *)words.bytes, " \n", &rest); word;
         word = strtok_r(NULL, " \n", &rest)) {
        size_t width = text_width(word);
        if (column > indent && column + 1 + width > PAGE_WIDTH) {
            buffer_print(out, "\n");
            column = 0;
        }
        size_t gap = column > indent ? 1 : indent - column;
        pad(out, gap);
        buffer_print(out, "%s", word);
        column += gap + width;
    }
    buffer_print(out, "\n");
    buffer_finish(&words);
}

void grid_add(struct grid *grid, struct span text, bool numeric)
{
    while (grid->shapes.count < grid->columns)
        *LIST_ADD(grid->shapes) = (struct grid_column){0};
    struct buffer cell = {0};
    text_append_printable(&cell, text, "");
    struct grid_column *shape = &grid->shapes.items[grid->cells.count % grid->columns];
    size_t width = text_width(buffer_text(&cell));
    shape->width = width > shape->width ? width : shape->width;
    shape->numeric = shape->numeric || numeric;
    *LIST_ADD(grid->cells) = (char *)cell.bytes;
}

/* Spaces are held back until text follows them, so that no line ends with one. */
static void append_row(const struct grid *grid, char *const *cells, size_t spaces,
                       struct buffer *out)
{
    for (size_t i = 0; i < grid->columns; i++) {
        const struct grid_column *shape = &grid->shapes.items[i];
        size_t slack = shape->width - text_width(cells[i]);
        spaces += shape->numeric ? slack : 0;
        if (*cells[i]) {
            pad(out, spaces);
            buffer_print(out, "%s", cells[i]);
            spaces = 0;
        }
        spaces += COLUMN_GAP + (shape->numeric ? 0 : slack);
    }
    buffer_print(out, "\n");
}

static void forget_cells(struct grid *grid)
{
    while (grid->cells.count)
        free(grid->cells.items[--grid->cells.count]);
}

void grid_flush(struct grid *grid, size_t indent, struct buffer *out)
{
    for (size_t first = 0; first < grid->cells.count; first += grid->columns)
        append_row(grid, &grid->cells.items[first], indent, out);
    forget_cells(grid);
}

void grid_finish(struct grid *grid)
{
    forget_cells(grid);
    free(grid->cells.items);
    free(grid->shapes.items);
}
