/* A document: results as JSON, and the same results arranged for people. Every command that prints
 * results builds one, and every format is written from it. */
#ifndef UPSET_COORDINATOR_REPORT_DOCUMENT_H
#define UPSET_COORDINATOR_REPORT_DOCUMENT_H

#include <jansson.h>

#include "common/alloc.h"
#include "common/bytes.h"
#include "common/error.h"

enum format { FORMAT_TEXT, FORMAT_JSON };
extern const char *const format_names[];

enum cell {
    CELL_TEXT,
    CELL_COUNT,    /* 1,234,567, rounded to a whole number */
    CELL_PLAIN,    /* an integer that counts nothing: 1234567 */
    CELL_ADDRESS,  /* 0x10000 */
    CELL_NUMBER,   /* three significant digits */
    CELL_PERCENT,  /* of a share from 0 to 1 */
    CELL_DURATION, /* of seconds */
};

/* Tables of these end with an entry without a key. */
struct column {
    const char *key; /* in each row; dotted keys reach into objects */
    const char *title;
    enum cell cell;
};

enum section_kind {
    SECTION_HEADING,
    SECTION_PARAGRAPH,
    SECTION_WARNING,
    SECTION_TABLE,
    SECTION_FACTS, /* a table of one row, turned on its side */
};

struct section {
    enum section_kind kind;
    unsigned level; /* of a heading, from 1 */
    char *text;
    const struct column *columns; /* constant */
    json_t *rows;                 /* an array of objects */
};

/* Zero is the empty document. */
struct document {
    json_t *data; /* what --format json prints */
    LIST(struct section) sections;
};

void document_finish(struct document *document);

__attribute__((format(printf, 3, 4))) void
document_heading(struct document *document, unsigned level, const char *format, ...);
__attribute__((format(printf, 2, 3))) void document_paragraph(struct document *document,
                                                              const char *format, ...);
__attribute__((format(printf, 2, 3))) void document_warning(struct document *document,
                                                            const char *format, ...);

/* Each keeps a reference of its own to the JSON. A column without any value is left out, and a
 * string stands as it is in a column of any kind. */
void document_table(struct document *document, const struct column *columns, json_t *rows);
void document_facts(struct document *document, const struct column *columns, json_t *row);

void document_print(const struct document *document, enum format format, struct buffer *out);

/* To standard output if the path is NULL. */
bool document_write(const struct document *document, enum format format, const char *path,
                    struct error *error);

#endif
