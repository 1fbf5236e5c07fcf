/* The description of a campaign key. Tables of these end with an entry without a key. A checked
 * campaign is a JSON object that fits them, with the defaults filled in. */
#ifndef UPSET_COMMON_SETTING_H
#define UPSET_COMMON_SETTING_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

#include "common/error.h"

enum setting_type {
    SETTING_TEXT,
    SETTING_FILE, /* a path; the file's content becomes part of the job */
    SETTING_CHOICE,
    SETTING_BOOLEAN,
    SETTING_INTEGER,
    SETTING_NUMBER,
    SETTING_SECTION,
};

/* Reads a number with its unit, such as "100 MHz". */
typedef bool quantity_reader(const char *text, double *value, struct error *error);

struct setting {
    const char *key;
    enum setting_type type;
    bool list; /* of values of that type; a single value stands for a list of one */
    bool required;
    const char *fallback;           /* the default, as YAML */
    const char *const *choices;     /* SETTING_CHOICE; ends with NULL */
    double minimum, maximum;        /* SETTING_INTEGER and SETTING_NUMBER */
    const struct setting *members;  /* SETTING_SECTION */
    quantity_reader *read_quantity; /* SETTING_TEXT, if it must have a unit */

    /* For comparing two campaigns that differ in this key. */
    bool defines_fault;  /* it changes what one fault is, so they are refused */
    const char *caution; /* or else how that could mislead; NULL if it cannot */
};

/* The value at a dotted key, borrowed; NULL if there is none. */
json_t *setting_at(const json_t *settings, const char *key);

/* These give NULL, 0 or false where there is no value. */
const char *setting_text(const json_t *settings, const char *key);
uint64_t setting_integer(const json_t *settings, const char *key);
double setting_number(const json_t *settings, const char *key);
bool setting_boolean(const json_t *settings, const char *key);

/* The position of `text` among the choices, or -1. */
int choice_index(const char *const *choices, const char *text);

#endif
