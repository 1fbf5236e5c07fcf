#include "coordinator/report/document/document.h"

#include <stdarg.h>
#include <stdlib.h>
#include <strings.h>

#include "common/setting.h"
#include "coordinator/report/document/html.h"
#include "coordinator/report/document/output.h"
#include "coordinator/report/document/text.h"
#include "coordinator/report/document/value.h"

const char *const format_names[] = {"text", "json", NULL};
const char *const all_format_names[] = {"text", "json", "csv", "html", NULL};

enum format format_of_path(const char *path)
{
    const char *dot = path ? strrchr(path, '.') : NULL;
    for (enum format format = 0; dot && all_format_names[format]; format++)
        if (strcasecmp(dot + 1, all_format_names[format]) == 0)
            return format;
    return dot && strcasecmp(dot, ".htm") == 0 ? FORMAT_HTML : FORMAT_TEXT;
}

static void section_finish(struct section *section)
{
    for (const struct column *column = section->columns; column && column->key; column++) {
        free((char *)column->key);
        free((char *)column->title);
    }
    free(section->columns);
    free(section->text);
    json_decref(section->rows);
    chart_destroy(section->chart);
}

void document_finish(struct document *document)
{
    for (size_t i = 0; i < document->sections.count; i++)
        section_finish(&document->sections.items[i]);
    section_finish(&document->csv);
    free(document->sections.items);
    json_decref(document->data);
    *document = (struct document){0};
}

__attribute__((format(printf, 4, 0))) static void add_text(struct document *document,
                                                           enum section_kind kind, unsigned level,
                                                           const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    char *text = allocate(size, 1);
    vsnprintf(text, size, format, again);
    va_end(again);
    *LIST_ADD(document->sections) = (struct section){kind, level, text};
}

void document_heading(struct document *document, unsigned level, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_text(document, SECTION_HEADING, level, format, arguments);
    va_end(arguments);
}

void document_answer(struct document *document, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_text(document, SECTION_ANSWER, 0, format, arguments);
    va_end(arguments);
}

void document_paragraph(struct document *document, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_text(document, SECTION_PARAGRAPH, 0, format, arguments);
    va_end(arguments);
}

void document_warning(struct document *document, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_text(document, SECTION_WARNING, 0, format, arguments);
    va_end(arguments);
}

static struct column *copy_columns(const struct column *columns)
{
    LIST(struct column) copy = {0};
    for (; columns->key; columns++)
        *LIST_ADD(copy) =
            (struct column){copy_text(columns->key), copy_text(columns->title), columns->cell};
    *LIST_ADD(copy) = (struct column){0};
    return copy.items;
}

void document_table(struct document *document, const struct column *columns, json_t *rows)
{
    *LIST_ADD(document->sections) = (struct section){
        SECTION_TABLE, .columns = copy_columns(columns), .rows = json_incref(rows)};
}

void document_facts(struct document *document, const struct column *columns, json_t *row)
{
    *LIST_ADD(document->sections) = (struct section){
        SECTION_FACTS, .columns = copy_columns(columns), .rows = json_pack("[O]", row)};
}

static bool has_value(const struct section *section, const struct column *column)
{
    for (size_t i = 0; i < json_array_size(section->rows); i++) {
        const json_t *value = setting_at(json_array_get(section->rows, i), column->key);
        if (value && !json_is_null(value))
            return true;
    }
    return false;
}

struct column *section_shown_columns(const struct section *section)
{
    LIST(struct column) shown = {0};
    for (const struct column *column = section->columns; column->key; column++)
        if (has_value(section, column))
            *LIST_ADD(shown) = *column;
    *LIST_ADD(shown) = (struct column){0};
    return shown.items;
}

void document_csv(struct document *document, const struct column *columns, json_t *rows)
{
    section_finish(&document->csv);
    document->csv = (struct section){SECTION_TABLE, .columns = copy_columns(columns),
                                     .rows = json_incref(rows)};
}

struct chart *document_chart(struct document *document, enum chart_kind kind, const char *format,
                             ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_text(document, SECTION_CHART, 0, format, arguments);
    va_end(arguments);
    return document->sections.items[document->sections.count - 1].chart = chart_create(kind);
}

static void append_csv(struct buffer *out, const struct section *table)
{
    for (const struct column *column = table->columns; column && column->key; column++) {
        json_t *title = json_string(column->title);
        value_append_csv(out, title);
        json_decref(title);
        buffer_print(out, column[1].key ? "," : "\n");
    }
    for (size_t i = 0; i < json_array_size(table->rows); i++)
        for (const struct column *column = table->columns; column && column->key; column++) {
            value_append_csv(out, setting_at(json_array_get(table->rows, i), column->key));
            buffer_print(out, column[1].key ? "," : "\n");
        }
}

void document_print(const struct document *document, enum format format, struct buffer *out)
{
    switch (format) {
    case FORMAT_TEXT:
        text_append_document(out, document, false);
        break;
    case FORMAT_JSON:
        value_append_json(out, document->data, true);
        buffer_print(out, "\n");
        break;
    case FORMAT_CSV:
        append_csv(out, &document->csv);
        break;
    case FORMAT_HTML:
        html_append_document(out, document);
        break;
    }
}

bool document_write(const struct document *document, enum format format, const char *path,
                    struct error *error)
{
    struct buffer out = {0};
    bool standard = output_is_standard(path),
         coloured = standard && format == FORMAT_TEXT && output_takes_colour();
    if (coloured)
        text_append_document(&out, document, true);
    else
        document_print(document, format, &out);
    bool ok = standard && !coloured ? output_show(stdout, buffer_span(&out), error)
                                    : output_write(path, buffer_span(&out), error);
    buffer_finish(&out);
    return ok;
}
