/* CSV tables as spreadsheets save them. This is the one reader for every command; docs/tables.md
 * says what it takes. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_TABLE_H
#define UPSET_COORDINATOR_CAMPAIGN_TABLE_H

#include "common/alloc.h"
#include "common/bytes.h"
#include "common/error.h"

/* Lists of these end with an entry without a name. */
struct table_column {
    const char *name;
    bool optional;
};

/* Cells are trimmed, and "" where the file has none. */
struct table_row {
    size_t number; /* as a spreadsheet shows it */
    LIST(char *) cells;
};

/* Its columns are those that were asked for, in that order, and then the file's other named ones,
 * in the file's order. So `header.cells.count` is the width of every row. */
struct table {
    char *path;
    struct table_row header;
    LIST(struct table_row) rows; /* at least one; none is empty */
    char decimal_mark;           /* 0 if the table does not show which it uses */
};

/* Each fills a zeroed table, which must be finished whether or not it succeeds. */
bool table_read(struct table *table, const char *path, const struct table_column *columns,
                struct error *error);
bool table_parse(struct table *table, const char *path, struct span content,
                 const struct table_column *columns, struct error *error);
void table_finish(struct table *table);

/* Equal but for letter case, spaces, hyphens and underscores. */
bool table_same_name(const char *a, const char *b);

/* `row` is an index into `rows`. */
bool table_is_blank(const struct table *table, size_t row, size_t column);

/* These refuse a blank cell. The text is printable UTF-8, and belongs to the table. */
bool table_text(const struct table *table, size_t row, size_t column, const char **text,
                struct error *error);
/* From 0 to `most`, which may be INFINITY; the number is finite. 40% is 0.4. */
bool table_number(const struct table *table, size_t row, size_t column, double most, double *number,
                  struct error *error);
/* A whole number from 0 to 2^53. */
bool table_count(const struct table *table, size_t row, size_t column, uint64_t *count,
                 struct error *error);

/* Bad input, with "PATH, row N: " before the text. It is false, to be returned. */
#define bad_row(error, table, row, ...) \
    (error_set(error, STATUS_BAD_INPUT, __VA_ARGS__), table_blame(table, row, error), false)
void table_blame(const struct table *table, size_t row, struct error *error);

#endif
