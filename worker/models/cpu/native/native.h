/* Running a machine on translated code where there is some, and on the interpreter elsewhere. It
 * translates again whenever the time lost without that is about what it costs. */
#ifndef UPSET_WORKER_MODELS_CPU_NATIVE_NATIVE_H
#define UPSET_WORKER_MODELS_CPU_NATIVE_NATIVE_H

#include "worker/models/cpu/code.h"

struct native;

/* NULL where the host cannot run translations. The code outlives it. */
struct native *native_create(struct code *code);
void native_destroy(struct native *native);

/* Runs until the machine stops or reaches this cycle. Unless it must be exact, it may return a few
 * cycles early, where that is quicker. */
void native_run(struct native *native, uint64_t until, bool exact);

#endif
