/* What translated code calls, for the work that would be too long in line. */
#ifndef UPSET_WORKER_MODELS_CPU_NATIVE_HELPERS_H
#define UPSET_WORKER_MODELS_CPU_NATIVE_HELPERS_H

#include "worker/models/cpu/native/translation.h"

/* For a load or store at this address: its offset, with its lines open to be written. For floating
 * point: computes it on the hart. Either gives 0 if the instruction needs the machine's step. */
uint32_t helper_assist(struct translation *translation, uint32_t address, uint32_t step);

#endif
