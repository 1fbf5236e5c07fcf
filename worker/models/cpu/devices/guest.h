/* What host calls share: guest memory as the observer is told of it, and the guest's time. Each
 * access is false, with nothing written, if the memory map does not allow it. */
#ifndef UPSET_WORKER_MODELS_CPU_DEVICES_GUEST_H
#define UPSET_WORKER_MODELS_CPU_DEVICES_GUEST_H

#include "worker/models/cpu/machine/machine.h"

/* As QEMU's virt board counts mtime. The epoch is the reset. */
enum { CYCLES_A_SECOND = 10000000 };

/* The result of a call that the guest never sees, as it crashes. */
#define BAD_CALL INT64_MIN

bool guest_read_words(struct machine *machine, uint32_t address, uint32_t *words, unsigned count);
bool guest_write_words(struct machine *machine, uint32_t address, const uint32_t *words,
                       unsigned count);

bool guest_read_text(struct machine *machine, uint32_t address, uint32_t size, struct buffer *text);
bool guest_write(struct machine *machine, uint32_t address, struct span bytes);

/* The length of a string, whose NUL is read too. */
bool guest_measure(struct machine *machine, uint32_t address, uint32_t *length);

/* Whether a run may make the call in this row of a table: the golden run may make any, and an
 * experiment only those that the golden run made. */
bool guest_may_call(struct machine *machine, enum convention convention, size_t row);

/* Ends a call that was made in registers: with a crash, with the end of the run, or in a0. */
void guest_return(struct machine *machine, uint32_t number, int64_t result);

#endif
