/* `tohost`, the word through which riscv-tests and other programs for Spike print and stop. */
#ifndef UPSET_WORKER_MODELS_CPU_DEVICES_TOHOST_H
#define UPSET_WORKER_MODELS_CPU_DEVICES_TOHOST_H

#include "worker/models/cpu/machine/machine.h"

bool tohost_load(struct machine *machine, uint32_t at, unsigned size, uint64_t *value);
bool tohost_store(struct machine *machine, uint32_t at, unsigned size, uint64_t value);

#endif
