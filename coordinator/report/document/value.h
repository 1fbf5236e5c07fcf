/* JSON values spelled out: as JSON, as plain text, and as fields of CSV. */
#ifndef UPSET_COORDINATOR_REPORT_DOCUMENT_VALUE_H
#define UPSET_COORDINATOR_REPORT_DOCUMENT_VALUE_H

#include <jansson.h>

#include "common/bytes.h"

/* JSON has no NaN and no infinity. */
json_t *finite_or_null(double number);

/* The number at a dotted key, or `otherwise` where there is null or nothing. */
double number_or(const json_t *object, const char *key, double otherwise);

/* Null if the number is not finite. */
void value_put_number(json_t *object, const char *key, double number);

/* The text may be any bytes. */
void value_put_text(json_t *object, const char *key, const char *text);

/* Takes over the row, and puts it after those whose number at `key` is as high. */
void value_insert_ranked(json_t *rows, json_t *row, const char *key);

/* A new array of the first rows, which it shares. */
json_t *value_first_rows(const json_t *rows, size_t most);

/* ASCII only, so it is safe on a terminal. Reals have the fewest digits that read back the same. */
void value_append_json(struct buffer *out, json_t *value, bool indented);

/* A string as it is, nothing for null, and anything else as JSON. */
void value_append_plain(struct buffer *out, json_t *value);

/* One field of RFC 4180. Text that a spreadsheet would take for a formula gets a ' in front. */
void value_append_csv(struct buffer *out, json_t *value);

#endif
