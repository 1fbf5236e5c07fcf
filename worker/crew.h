/* A crew: the workers of one machine, as children of a process that replaces those that die. */
#ifndef UPSET_WORKER_CREW_H
#define UPSET_WORKER_CREW_H

#include "worker/worker.h"

/* Ends as the first worker that ends of its own accord does, and fails if all keep dying before
 * they have loaded a job. With a lifeline, it also ends, with success, at the end of standard
 * input. */
bool crew_run(const struct worker_options *options, unsigned size, bool lifeline,
              struct error *error);

#endif
