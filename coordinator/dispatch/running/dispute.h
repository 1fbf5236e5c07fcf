/* Settling a lease on which two workers disagree, by a third run in the coordinator. */
#ifndef UPSET_COORDINATOR_DISPATCH_RUNNING_DISPUTE_H
#define UPSET_COORDINATOR_DISPATCH_RUNNING_DISPUTE_H

#include "coordinator/dispatch/running/feed.h"

/* A worker that was wrong is sent away, and all that it ever returned is taken out of the store.
 * The campaign must then start over from what the store has left. */
bool dispute_settle(struct feed *feed);

#endif
