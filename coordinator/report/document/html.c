#include "coordinator/report/document/html.h"

#include <stdlib.h>

#include "common/setting.h"
#include "coordinator/report/document/markup.h"
#include "coordinator/report/document/style.h"
#include "coordinator/report/document/svg.h"

/* In characters. A command is never shortened, because it would no longer work. */
enum { LONGEST_NAME = 160, LONGEST_TEXT = 2000, LONGEST_COMMAND = 8000 };
enum { MOST_ROWS = 1000, CLOSING_BYTES = 1000 };

static void append_value(struct buffer *out, const struct column *column, const json_t *row,
                         size_t most)
{
    struct buffer text = {0};
    cell_append(&text, column->cell, setting_at(row, column->key));
    if (column->cell != CELL_COMMAND)
        markup_append(out, buffer_span(&text), most);
    else if (text.size <= LONGEST_COMMAND)
        markup_element(out, "code", buffer_text(&text), SIZE_MAX);
    else
        buffer_print(out, "(too long to show)");
    buffer_finish(&text);
}

static const char *alignment(const struct column *column)
{
    return column->cell == CELL_TEXT ? "" : " class=\"number\"";
}

/* The columns end with an entry without a key. */
static void append_row(struct buffer *out, const struct column *columns, const json_t *row)
{
    size_t cells = 0;
    buffer_print(out, "<tbody><tr>");
    for (const struct column *column = columns; column->key; column++) {
        if (column->cell == CELL_COMMAND)
            continue;
        buffer_print(out, "<td%s>", alignment(column));
        append_value(out, column, row, LONGEST_NAME);
        buffer_print(out, "</td>");
        cells++;
    }
    for (const struct column *column = columns; column->key; column++) {
        if (column->cell != CELL_COMMAND || !setting_text(row, column->key))
            continue;
        buffer_print(out, "</tr><tr><td class=\"command\" colspan=\"%zu\">", cells);
        append_value(out, column, row, 0);
        buffer_print(out, "</td>");
    }
    buffer_print(out, "</tr></tbody>\n");
}

static void append_table(struct buffer *out, const struct section *section)
{
    struct column *shown = section_shown_columns(section);
    buffer_print(out, "<div class=\"table\"><table><thead><tr>");
    for (const struct column *column = shown; column->key; column++) {
        if (column->cell == CELL_COMMAND)
            continue;
        buffer_print(out, "<th%s>", alignment(column));
        markup_append(out, span_of_text(column->title), LONGEST_NAME);
        buffer_print(out, "</th>");
    }
    buffer_print(out, "</tr></thead>\n");
    size_t rows = json_array_size(section->rows);
    for (size_t i = 0; i < rows && i < MOST_ROWS; i++)
        append_row(out, shown, json_array_get(section->rows, i));
    buffer_print(out, "</table></div>");
    if (rows > MOST_ROWS)
        buffer_print(out, "<p>These are the first %d of %zu rows.</p>", MOST_ROWS, rows);
    free(shown);
}

static void append_facts(struct buffer *out, const struct section *section)
{
    struct column *shown = section_shown_columns(section);
    buffer_print(out, "<dl>");
    for (const struct column *column = shown; column->key; column++) {
        markup_element(out, "dt", column->title, LONGEST_NAME);
        buffer_print(out, "<dd>");
        append_value(out, column, json_array_get(section->rows, 0), LONGEST_TEXT);
        buffer_print(out, "</dd>");
    }
    buffer_print(out, "</dl>");
    free(shown);
}

static void append_paragraph(struct buffer *out, const char *attributes, const char *text)
{
    buffer_print(out, "<p%s>", attributes);
    markup_prose(out, text, LONGEST_TEXT);
    buffer_print(out, "</p>");
}

static void append_heading(struct buffer *out, const struct section *section)
{
    int level = section->level == 1 || section->level == 2 ? (int)section->level : 3;
    buffer_print(out, "<h%d>", level);
    markup_prose(out, section->text, LONGEST_NAME);
    buffer_print(out, "</h%d>", level);
}

static void append_section(struct buffer *out, const struct section *section)
{
    switch (section->kind) {
    case SECTION_HEADING:
        append_heading(out, section);
        break;
    case SECTION_ANSWER:
        append_paragraph(out, " class=\"answer\"", section->text);
        break;
    case SECTION_PARAGRAPH:
        append_paragraph(out, "", section->text);
        break;
    case SECTION_WARNING:
        append_paragraph(out, " class=\"warning\"", section->text);
        break;
    case SECTION_TABLE:
        append_table(out, section);
        break;
    case SECTION_FACTS:
        append_facts(out, section);
        break;
    case SECTION_CHART:
        buffer_print(out, "<figure>");
        svg_append_chart(out, section->chart);
        if (*section->text)
            markup_element(out, "figcaption", section->text, LONGEST_TEXT);
        buffer_print(out, "</figure>");
        break;
    }
    buffer_print(out, "\n");
}

static void append_head(struct buffer *out, const struct document *document)
{
    const struct section *first = document->sections.items;
    buffer_print(out, "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
                      "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n"
                      "<meta http-equiv=\"Content-Security-Policy\" "
                      "content=\"default-src 'none';style-src 'unsafe-inline'\">\n");
    markup_element(out, "title", first && first->kind == SECTION_HEADING ? first->text : "upset",
                   LONGEST_NAME);
    buffer_print(out, "<style>\n");
    for (const char *const *rule = style_rules; *rule; rule++)
        buffer_print(out, "%s\n", *rule);
    buffer_print(out, "</style></head><body><main>\n");
}

void html_append_document(struct buffer *out, const struct document *document)
{
    size_t limit = out->size + MOST_PAGE_BYTES - CLOSING_BYTES;
    append_head(out, document);
    struct buffer part = {0};
    for (size_t i = 0; i < document->sections.count; i++) {
        buffer_clear(&part);
        append_section(&part, &document->sections.items[i]);
        if (out->size + part.size > limit) {
            append_paragraph(out, " class=\"warning\"",
                             "The page ends here to stay under 2 MB. The text and JSON forms have "
                             "no such limit.");
            break;
        }
        buffer_append(out, part.bytes, part.size);
    }
    buffer_finish(&part);
    buffer_print(out, "</main></body></html>\n");
}
