/* Memory-mapped devices. The address lies in one; false means that it refuses the access. */
#ifndef UPSET_WORKER_MODELS_CPU_DEVICES_DEVICES_H
#define UPSET_WORKER_MODELS_CPU_DEVICES_DEVICES_H

#include "worker/models/cpu/machine/machine.h"

bool device_load(struct machine *machine, uint32_t address, unsigned size, uint64_t *value);
bool device_store(struct machine *machine, uint32_t address, unsigned size, uint64_t value);

#endif
