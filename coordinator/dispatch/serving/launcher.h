/* Starting the workers of one run, here or elsewhere, and seeing that none outlives it. */
#ifndef UPSET_COORDINATOR_DISPATCH_SERVING_LAUNCHER_H
#define UPSET_COORDINATOR_DISPATCH_SERVING_LAUNCHER_H

#include "common/pulse.h"
#include "common/ticket.h"

/* With neither a prefix nor hosts, the workers run on this machine. */
struct launch {
    unsigned jobs;            /* on each machine; 0 leaves it to the machine */
    const char *prefix;       /* a shell command, such as "srun -N4", or NULL */
    const char *const *hosts; /* ends with NULL */
    const char *ssh;          /* a shell command */
    const char *remote_upset; /* the program on the other machines, or NULL */
};

struct launcher;

/* Forks the parent of local workers, so the process must have no other thread yet. */
struct launcher *launcher_create(const struct launch *launch, struct error *error);

/* Workers that a prefix starts find their ticket in a file beside the database. */
bool launcher_start(struct launcher *launcher, const struct launch *launch,
                    const struct ticket *ticket, const char *database, struct error *error);

/* False once all that it started have ended for good. */
bool launcher_tend(struct launcher *launcher, struct error *error);

/* Ends what it started, and beats while it waits for that. The beat should take a moment. */
void launcher_stop(struct launcher *launcher, const struct pulse *pulse);

#endif
