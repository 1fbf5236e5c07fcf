/* A document: results as JSON, and the same results arranged for people. Every command that prints
 * results builds one, and every format is written from it. */
#ifndef UPSET_COORDINATOR_REPORT_DOCUMENT_DOCUMENT_H
#define UPSET_COORDINATOR_REPORT_DOCUMENT_DOCUMENT_H

#include <jansson.h>

#include "common/alloc.h"
#include "common/bytes.h"
#include "common/error.h"
#include "coordinator/report/document/chart.h"

enum format { FORMAT_TEXT, FORMAT_JSON, FORMAT_CSV, FORMAT_HTML };
extern const char *const format_names[];     /* text and json, which every command offers */
extern const char *const all_format_names[]; /* for documents that name a table for CSV */

/* The format that a file's extension stands for. Text for any other, and for NULL. */
enum format format_of_path(const char *path);

/* Tables of these end with an entry without a key. */
struct column {
    const char *key; /* in each row; dotted keys reach into objects */
    const char *title;
    enum cell cell;
};

enum section_kind {
    SECTION_HEADING,
    SECTION_ANSWER, /* a paragraph that a page sets large */
    SECTION_PARAGRAPH,
    SECTION_WARNING,
    SECTION_TABLE,
    SECTION_FACTS, /* a table of one row, turned on its side */
    SECTION_CHART, /* only a page shows it; the text is its caption */
};

struct section {
    enum section_kind kind;
    unsigned level; /* of a heading, from 1 */
    char *text;
    struct column *columns; /* its own copy, with keys and titles */
    json_t *rows;           /* an array of objects */
    struct chart *chart;
};

/* Its columns that have any value, and then an entry without a key. The caller frees them. */
struct column *section_shown_columns(const struct section *section);

/* Zero is the empty document. */
struct document {
    json_t *data; /* what --format json prints */
    LIST(struct section) sections;
    bool illustrated;   /* set it first to ask for charts, which can take time to prepare */
    struct section csv; /* the table that --format csv prints */
};

void document_finish(struct document *document);

__attribute__((format(printf, 3, 4))) void
document_heading(struct document *document, unsigned level, const char *format, ...);
__attribute__((format(printf, 2, 3))) void document_answer(struct document *document,
                                                           const char *format, ...);
__attribute__((format(printf, 2, 3))) void document_paragraph(struct document *document,
                                                              const char *format, ...);
__attribute__((format(printf, 2, 3))) void document_warning(struct document *document,
                                                            const char *format, ...);

/* Each keeps a reference of its own to the JSON. A column without any value is left out, and a
 * string stands as it is in a column of any kind. */
void document_table(struct document *document, const struct column *columns, json_t *rows);
void document_facts(struct document *document, const struct column *columns, json_t *row);

/* Names the one flat table of the CSV form, and keeps a reference to the rows. The titles are its
 * header, no column is left out, and numbers have all their digits. */
void document_csv(struct document *document, const struct column *columns, json_t *rows);

/* Adds a chart with a caption, and returns it to be filled. It belongs to the document. */
__attribute__((format(printf, 3, 4))) struct chart *
document_chart(struct document *document, enum chart_kind kind, const char *format, ...);

void document_print(const struct document *document, enum format format, struct buffer *out);

/* To standard output if the path is NULL. */
bool document_write(const struct document *document, enum format format, const char *path,
                    struct error *error);

#endif
