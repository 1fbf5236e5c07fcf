/* Semihosting: host calls by an ebreak between two hints. None of them reaches the host. */
#ifndef UPSET_WORKER_MODELS_CPU_DEVICES_SEMIHOST_H
#define UPSET_WORKER_MODELS_CPU_DEVICES_SEMIHOST_H

#include "worker/models/cpu/machine/machine.h"

/* Performs the call, unless the ebreak at pc is a plain one. A bad call crashes the machine. */
bool semihost_call(struct machine *machine);

#endif
