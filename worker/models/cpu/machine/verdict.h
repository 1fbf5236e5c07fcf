/* What it means for a run to arrive at a marked address, and how a stopped run is judged. */
#ifndef UPSET_WORKER_MODELS_CPU_MACHINE_VERDICT_H
#define UPSET_WORKER_MODELS_CPU_MACHINE_VERDICT_H

#include "worker/models/cpu/machine/machine.h"

/* Returns whether the run goes on. */
bool verdict_pass_marks(struct machine *machine, unsigned marks);

#endif
