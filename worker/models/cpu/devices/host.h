/* Host calls in the style of Linux. They reach the run's own input and output, never the host. */
#ifndef UPSET_WORKER_MODELS_CPU_DEVICES_HOST_H
#define UPSET_WORKER_MODELS_CPU_DEVICES_HOST_H

#include "worker/models/cpu/machine/machine.h"

/* Performs the call that the registers describe. A bad one crashes the machine. */
void host_call(struct machine *machine);

/* The same for a call that `tohost` points to: its number and its arguments, 64 bits each. The
 * result replaces the number. */
void host_call_in_memory(struct machine *machine, uint32_t address);

#endif
