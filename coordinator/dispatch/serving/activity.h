/* What a coordinator is doing now, shared between the campaign that runs and those who ask. */
#ifndef UPSET_COORDINATOR_DISPATCH_SERVING_ACTIVITY_H
#define UPSET_COORDINATOR_DISPATCH_SERVING_ACTIVITY_H

#include "coordinator/dispatch/serving/progress.h"

struct activity {
    int64_t campaign; /* or 0 */
    struct progress progress;
    bool paused;    /* the database cannot be written */
    bool withdrawn; /* the campaign was cancelled or submitted anew: it stops, and leaves its state
                     */
};

#endif
