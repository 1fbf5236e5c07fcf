/* A worker: one process that fetches the coordinator's job and runs leases of it. */
#ifndef UPSET_WORKER_WORKER_H
#define UPSET_WORKER_WORKER_H

#include "common/ticket.h"

enum { WORKER_PATIENCE = 600 }; /* unless the user says otherwise */

struct worker_options {
    struct ticket ticket;
    double patience; /* seconds without a word from the coordinator before it gives up */
    bool attached;   /* to one coordinator process: it does not wait for a restart */
    bool thrifty;    /* its crew starts with one worker, in case the campaign is over in a moment */
};

/* Works until the coordinator releases it, which is success, or until it is refused, gives up or
 * is asked to stop. `*loaded` is true from the end of loading a job until it starts on the next. */
bool worker_run(const struct worker_options *options, volatile bool *loaded, struct error *error);

#endif
