/* Taking one stored campaign from wherever it stands to its end. */
#ifndef UPSET_COORDINATOR_DISPATCH_RUNNING_CONDUCTOR_H
#define UPSET_COORDINATOR_DISPATCH_RUNNING_CONDUCTOR_H

#include "coordinator/dispatch/serving/server.h"
#include "coordinator/plan/census.h"
#include "coordinator/store/campaigns.h"

/* The study is either that of the campaign, or zeroed to be filled; the caller finishes it. Returns
 * the campaign's state, and an error unless it is finished, queued again or cancelled. With
 * STATE_INTERRUPTED, the trouble is not the campaign's own, and the coordinator should stop. */
enum state conduct_campaign(struct server *server, int64_t campaign, struct study *study,
                            struct error *error);

#endif
