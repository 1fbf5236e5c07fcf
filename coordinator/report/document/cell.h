/* A value as people read it, in a table or on an axis. */
#ifndef UPSET_COORDINATOR_REPORT_DOCUMENT_CELL_H
#define UPSET_COORDINATOR_REPORT_DOCUMENT_CELL_H

#include <jansson.h>

#include "common/text.h"

enum cell {
    CELL_TEXT,
    CELL_COUNT,    /* 1,234,567, rounded to a whole number */
    CELL_PLAIN,    /* an integer that counts nothing: 1234567 */
    CELL_ADDRESS,  /* 0x10000 */
    CELL_NUMBER,   /* three significant digits, and from 100 on as a count */
    CELL_PERCENT,  /* of a share from 0 to 1 */
    CELL_DURATION, /* of seconds */
    CELL_COMMAND,  /* text to be copied, which a page sets on a line of its own */
};

void cell_append(struct buffer *out, enum cell cell, json_t *value);

/* For use as an argument of printf. */
struct short_text cell_text(enum cell cell, double number);

/* The same for the value at a dotted key. */
struct short_text cell_at(enum cell cell, const json_t *object, const char *key);

#endif
