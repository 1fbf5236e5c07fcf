#include "coordinator/report/document.h"

#include <stdarg.h>
#include <stdlib.h>

#include "coordinator/report/output.h"
#include "coordinator/report/text.h"
#include "coordinator/report/value.h"

const char *const format_names[] = {"text", "json", NULL};

void document_finish(struct document *document)
{
    for (size_t i = 0; i < document->sections.count; i++) {
        free(document->sections.items[i].text);
        json_decref(document->sections.items[i].rows);
    }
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

void document_table(struct document *document, const struct column *columns, json_t *rows)
{
    *LIST_ADD(document->sections) =
        (struct section){SECTION_TABLE, .columns = columns, .rows = json_incref(rows)};
}

void document_facts(struct document *document, const struct column *columns, json_t *row)
{
    *LIST_ADD(document->sections) =
        (struct section){SECTION_FACTS, .columns = columns, .rows = json_pack("[O]", row)};
}

void document_print(const struct document *document, enum format format, struct buffer *out)
{
    if (format == FORMAT_TEXT) {
        text_append_document(out, document);
        return;
    }
    value_append_json(out, document->data, true);
    buffer_print(out, "\n");
}

bool document_write(const struct document *document, enum format format, const char *path,
                    struct error *error)
{
    struct buffer out = {0};
    document_print(document, format, &out);
    bool ok = output_write(path, buffer_span(&out), error);
    buffer_finish(&out);
    return ok;
}
