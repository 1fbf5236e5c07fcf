/* The machine as gdb sees it: its registers by gdb's numbers, and the document that lists them. */
#ifndef UPSET_WORKER_MODELS_CPU_REPLAY_DESCRIPTION_H
#define UPSET_WORKER_MODELS_CPU_REPLAY_DESCRIPTION_H

#include "worker/models/cpu/machine/machine.h"

enum { GDB_PC = X_REGISTERS, GDB_FIRST_F, GDB_FIRST_CSR = GDB_FIRST_F + F_REGISTERS };

void description_write(const struct machine *machine, struct buffer *xml);

/* The register's size in bytes, or 0 if the machine does not have it. */
unsigned description_read_register(const struct machine *machine, uint64_t number, uint64_t *value);

/* The machine must have the register. False if it cannot be written. */
bool description_write_register(struct machine *machine, uint64_t number, uint64_t value);

#endif
