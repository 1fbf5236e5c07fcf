/* The coordinator's answers to `submit`, `status` and `cancel`. */
#ifndef UPSET_COORDINATOR_DISPATCH_SERVING_DESK_H
#define UPSET_COORDINATOR_DISPATCH_SERVING_DESK_H

#include "coordinator/dispatch/serving/activity.h"
#include "coordinator/dispatch/serving/roster.h"

struct desk {
    struct gate *gate;
    struct store *store;
    const struct roster *roster;
    struct activity *activity;
    bool closing; /* it takes no more campaigns */
    double asked; /* for the status, last */
    LIST(struct upload) uploads;
};

/* Returns whether the message was one for the desk. */
bool desk_handle(struct desk *desk, const struct sender *sender, const struct message *message);
void desk_finish(struct desk *desk);

#endif
