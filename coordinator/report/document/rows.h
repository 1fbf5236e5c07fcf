/* The rows of a user's query, written to standard output while they come. */
#ifndef UPSET_COORDINATOR_REPORT_DOCUMENT_ROWS_H
#define UPSET_COORDINATOR_REPORT_DOCUMENT_ROWS_H

#include "coordinator/store/store.h"

enum rows_format { ROWS_TEXT, ROWS_JSON, ROWS_CSV };
extern const char *const rows_format_names[];

bool rows_write(struct store *store, const char *query, enum rows_format format,
                struct error *error);

#endif
