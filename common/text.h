/* Text that came from users: making it safe to show, and finding what they may have meant. */
#ifndef UPSET_COMMON_TEXT_H
#define UPSET_COMMON_TEXT_H

#include <jansson.h>

#include "common/bytes.h"

/* Appends valid UTF-8. Stray bytes, and control characters other than those in `keep`, are spelled
 * \xNN, so that they cannot drive a terminal. */
void text_append_printable(struct buffer *out, struct span text, const char *keep);

bool text_is_printable(struct span text);

/* A JSON string of any bytes: those that are not UTF-8 are spelled \xNN. */
json_t *text_to_json(struct span text);

/* Appends one word for a POSIX shell, quoted if it has to be. */
void text_append_shell_word(struct buffer *out, const char *word);

/* Appends printable text as a quoted YAML scalar, on one line and in ASCII. */
void text_append_yaml(struct buffer *out, const char *text);

/* Appends "a, b or c". The choices end with NULL. */
void text_append_choices(struct buffer *out, const char *const *choices);

/* The columns that valid UTF-8 takes, counting one for each character. */
size_t text_width(const char *text);

/* Keeps the candidate that is nearest to `wanted`. Start with {.wanted = ...}. */
struct nearest {
    const char *wanted, *best;
    size_t distance;
};
void nearest_offer(struct nearest *nearest, const char *candidate);

/* Numbers for people. They are returned by value, for use as printf arguments. */
struct short_text {
    char text[40];
};
struct short_text text_count(uint64_t count);    /* 1,234,567 */
struct short_text text_duration(double seconds); /* 3 min 20 s */

#endif
