/* From text as an editor saved it to plain UTF-8, and the characters that only look like YAML's. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_ENCODING_H
#define UPSET_COORDINATOR_CAMPAIGN_ENCODING_H

#include "common/bytes.h"
#include "common/error.h"

bool encoding_looks_binary(struct span file);

/* Fills an empty buffer with the text in 8 bits, without a byte-order mark, and with line feeds
 * between its lines. Bytes that are not UTF-8 stay. */
bool encoding_narrow(const char *path, struct span file, struct buffer *out, struct error *error);

/* Fills an empty buffer with UTF-8 that has no byte-order mark, no blanks at the end of a line,
 * and no control character but tab and line feed. `path` is for messages. */
bool encoding_decode(const char *path, struct span file, struct buffer *out, struct error *error);

/* Describes a character in the text that a word processor or a web page puts in place of one of
 * YAML's, and the cure. NULL if there is none. */
const char *encoding_impostor(struct span text);

#endif
