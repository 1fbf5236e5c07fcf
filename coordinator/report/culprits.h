/* The part of a report that names the functions, lines and variables with the most failures. */
#ifndef UPSET_COORDINATOR_REPORT_CULPRITS_H
#define UPSET_COORDINATOR_REPORT_CULPRITS_H

#include "coordinator/report/document.h"
#include "coordinator/store/store.h"

/* Adds `functions`, `lines` and `variables` to the figures of a space. */
void culprits_find(json_t *space, struct store *store, const char *campaign);

/* A table for each of the three, unless no space has any. */
void culprits_add_tables(struct document *document, const json_t *spaces);

#endif
