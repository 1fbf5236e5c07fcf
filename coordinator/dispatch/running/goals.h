/* Deciding for each space between a scan and a sample, and how large, with a pilot if need be. */
#ifndef UPSET_COORDINATOR_DISPATCH_RUNNING_GOALS_H
#define UPSET_COORDINATOR_DISPATCH_RUNNING_GOALS_H

#include "coordinator/dispatch/running/feed.h"

bool goals_set(struct feed *feed);

/* Adds to each space's note which margin it has come to. */
bool goals_review(struct feed *feed);

#endif
