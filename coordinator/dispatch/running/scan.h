/* Running every class of the spaces whose method is `exhaustive`, but for those that are stored. */
#ifndef UPSET_COORDINATOR_DISPATCH_RUNNING_SCAN_H
#define UPSET_COORDINATOR_DISPATCH_RUNNING_SCAN_H

#include "coordinator/dispatch/running/feed.h"

bool scan_spaces(struct feed *feed);

#endif
