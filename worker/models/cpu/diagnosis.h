/* What to tell the user when the golden run goes wrong, with the lines of a campaign that help. */
#ifndef UPSET_WORKER_MODELS_CPU_DIAGNOSIS_H
#define UPSET_WORKER_MODELS_CPU_DIAGNOSIS_H

#include "worker/models/cpu/machine/machine.h"

/* Whether the last trap was for a load or a store that the memory map does not allow. */
bool diagnosis_finds_bad_access(const struct machine *machine);

/* `is_stuck` says that it is in a loop with nothing to get it out. */
void diagnosis_write(const struct machine *machine, bool is_stuck, struct error *error);

#endif
