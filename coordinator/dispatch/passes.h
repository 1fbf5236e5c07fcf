/* Running the samples that spaces still lack. A pass draws as many as fit in memory, and feeds
 * their classes round by round, the spaces taking turns. */
#ifndef UPSET_COORDINATOR_DISPATCH_PASSES_H
#define UPSET_COORDINATOR_DISPATCH_PASSES_H

#include "coordinator/dispatch/feed.h"

bool passes_run(struct feed *feed);

#endif
