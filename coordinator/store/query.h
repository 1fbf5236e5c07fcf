/* Queries in SQL: a user's own, and those of reports on the public views. */
#ifndef UPSET_COORDINATOR_STORE_QUERY_H
#define UPSET_COORDINATOR_STORE_QUERY_H

#include <jansson.h>

#include "coordinator/store/store.h"

/* Gets the names of the columns first, and then each row, all as borrowed JSON arrays. */
struct row_sink {
    bool (*take)(void *context, json_t *values); /* false: stop */
    void *context;
};

/* Runs one statement that only reads. */
bool store_query(struct store *store, const char *sql, const struct row_sink *sink,
                 struct error *error);

enum view { VIEW_INPUTS, VIEW_PROGRESS, VIEW_WORKERS };

/* A campaign's rows of a view, as objects in an array that the caller owns. */
json_t *store_view(struct store *store, enum view view, const char *campaign);

enum culprit { CULPRIT_FUNCTION, CULPRIT_LINE, CULPRIT_VARIABLE, CULPRIT_KINDS };

/* Those with the most failures in a space, the worst first: their keys in the view, `failures` and
 * `sdc`. The caller owns the array, which is empty while the space has no estimate. */
json_t *store_culprits(struct store *store, enum culprit kind, const char *campaign,
                       const char *space, unsigned most);

#endif
