/* Running the samples that spaces still lack. A pass draws as many as fit in memory, and feeds
 * their classes round by round, the spaces taking turns. */
#ifndef UPSET_COORDINATOR_DISPATCH_RUNNING_PASSES_H
#define UPSET_COORDINATOR_DISPATCH_RUNNING_PASSES_H

#include "coordinator/dispatch/running/feed.h"

/* The whole rounds that the next pass draws for one of so many spaces. */
struct draws passes_next_draws(uint64_t drawn, uint64_t wanted, unsigned spaces);

bool passes_run(struct feed *feed);

#endif
