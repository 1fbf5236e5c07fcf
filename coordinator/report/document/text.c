#include "coordinator/report/document/text.h"

#include <stdlib.h>

#include "common/setting.h"
#include "common/text.h"
#include "coordinator/report/document/layout.h"

enum { INDENT = 2 };

static void append_table(struct buffer *out, const struct section *section)
{
    struct column *shown = section_shown_columns(section);
    struct grid grid = {0};
    struct buffer cell = {0};
    while (shown[grid.columns].key)
        grid.columns++;
    for (const struct column *column = shown; column->key; column++)
        grid_add(&grid, span_of_text(column->title), column->cell != CELL_TEXT);
    for (size_t row = 0; row < json_array_size(section->rows); row++)
        for (const struct column *column = shown; column->key; column++) {
            buffer_clear(&cell);
            cell_append(&cell, column->cell,
                        setting_at(json_array_get(section->rows, row), column->key));
            grid_add(&grid, buffer_span(&cell), false);
        }
    grid_flush(&grid, INDENT, out);
    grid_finish(&grid);
    buffer_finish(&cell);
    free(shown);
}

static void append_facts(struct buffer *out, const struct section *section)
{
    struct column *shown = section_shown_columns(section);
    size_t widest = 0;
    for (const struct column *column = shown; column->key; column++)
        if (text_width(column->title) > widest)
            widest = text_width(column->title);
    for (const struct column *column = shown; column->key; column++) {
        struct buffer cell = {0};
        cell_append(&cell, column->cell, setting_at(json_array_get(section->rows, 0), column->key));
        char *lead = format_text("%*s%s", INDENT, "", column->title);
        layout_paragraph(out, lead, INDENT + widest + 2, buffer_text(&cell));
        free(lead);
        buffer_finish(&cell);
    }
    free(shown);
}

static void append_heading(struct buffer *out, const struct section *section)
{
    size_t start = out->size;
    layout_paragraph(out, "", 0, section->text);
    if (section->level > 1)
        return;
    size_t width = text_width(buffer_text(out) + start) - 1;
    for (size_t i = 0; i < width && i < PAGE_WIDTH; i++)
        buffer_print(out, "=");
    buffer_print(out, "\n");
}

static void append_section(struct buffer *out, const struct section *section)
{
    if (section->kind == SECTION_HEADING)
        append_heading(out, section);
    else if (section->kind == SECTION_TABLE)
        append_table(out, section);
    else if (section->kind == SECTION_FACTS)
        append_facts(out, section);
    else if (section->kind == SECTION_WARNING)
        layout_paragraph(out, "!", INDENT, section->text);
    else
        layout_paragraph(out, "", 0, section->text);
}

/* As a parameter of ECMA-48's "select graphic rendition", or NULL. */
static const char *rendition_of(enum section_kind kind)
{
    static const char bold[] = "1", red[] = "31";
    return kind == SECTION_HEADING ? bold : kind == SECTION_WARNING ? red : NULL;
}

void text_append_document(struct buffer *out, const struct document *document, bool coloured)
{
    bool gap = false;
    for (size_t i = 0; i < document->sections.count; i++) {
        const struct section *section = &document->sections.items[i];
        if (section->kind == SECTION_CHART)
            continue;
        if (gap)
            buffer_print(out, "\n");
        gap = section->kind != SECTION_HEADING || section->level == 1;
        const char *rendition = coloured ? rendition_of(section->kind) : NULL;
        if (rendition)
            buffer_print(out, "\033[%sm", rendition);
        append_section(out, section);
        if (rendition)
            buffer_print(out, "\033[m");
    }
}
