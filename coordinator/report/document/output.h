/* Where results go. A write that fails is an error, never a shorter result. The error has
 * no text if the reader of standard output has left, as `head` does. */
#ifndef UPSET_COORDINATOR_REPORT_DOCUMENT_OUTPUT_H
#define UPSET_COORDINATOR_REPORT_DOCUMENT_OUTPUT_H

#include <stdio.h>

#include "common/bytes.h"
#include "common/error.h"

/* Whether the path is NULL, "-" or /dev/stdout. */
bool output_is_standard(const char *path);

/* Whether it is that, a device or a pipe, where nothing is replaced. */
bool output_is_stream(const char *path);

/* Whether standard output is a terminal that can show colour, and $NO_COLOR is unset or empty. */
bool output_takes_colour(void);

/* To standard output if the path is NULL or "-". A regular file is replaced whole or not at all. */
bool output_write(const char *path, struct span content, struct error *error);

/* To stdout or stderr, byte for byte unless it is a terminal, which gets no control characters. */
bool output_show(FILE *stream, struct span content, struct error *error);

/* Whether all that was ever written to stdout or stderr has arrived. */
bool output_flush(FILE *stream, struct error *error);

#endif
