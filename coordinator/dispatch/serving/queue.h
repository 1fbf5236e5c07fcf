/* Putting a campaign into a database's queue. */
#ifndef UPSET_COORDINATOR_DISPATCH_SERVING_QUEUE_H
#define UPSET_COORDINATOR_DISPATCH_SERVING_QUEUE_H

#include "coordinator/store/campaigns.h"

struct entry {
    int64_t campaign;
    enum state state;
    bool changed; /* false: it was there, and finished or waiting with the same settings */
};

/* Whether queue_add() would take the job into the database at this path. Changes nothing. */
bool queue_probe(const char *path, const struct job *job, struct error *error);

/* Adds the job, or continues the campaign of its name. Samples that were already drawn are kept,
 * so the job's count of them can rise. */
bool queue_add(struct store *store, struct job *job, struct entry *entry, struct error *error);

#endif
