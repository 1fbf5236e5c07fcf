/* Serving a database's queue of campaigns, one after another. */
#ifndef UPSET_COORDINATOR_DISPATCH_RUNNING_DAEMON_H
#define UPSET_COORDINATOR_DISPATCH_RUNNING_DAEMON_H

#include "coordinator/dispatch/serving/server.h"

/* Until it is asked to stop, which leaves workers waiting for its return. With `exit_when_done` it
 * releases them when the queue is empty, and fails if a campaign did. */
bool daemon_run(struct server *server, bool exit_when_done, struct error *error);

#endif
