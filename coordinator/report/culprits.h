/* The part of a report that names the functions, lines and variables with the most failures. */
#ifndef UPSET_COORDINATOR_REPORT_CULPRITS_H
#define UPSET_COORDINATOR_REPORT_CULPRITS_H

#include "coordinator/report/document/document.h"
#include "coordinator/store/query.h"

/* Adds `functions`, `lines` and `variables` to the figures of a space. */
void culprits_find(json_t *space, struct store *store, const char *campaign);

/* Those of one kind in the figures of a space, borrowed. */
json_t *culprits_of(const json_t *space, enum culprit kind);

/* A table for each of the three, unless no space has any. */
void culprits_add_tables(struct document *document, const json_t *campaign);

/* The same for a page: space by space, with shares and the commands that examples.h adds. */
void culprits_add_examples(struct document *document, const json_t *campaign);

#endif
