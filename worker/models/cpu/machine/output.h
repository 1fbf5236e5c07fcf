/* What leaves a run: the golden run records it, and an experiment compares it as it comes. */
#ifndef UPSET_WORKER_MODELS_CPU_MACHINE_OUTPUT_H
#define UPSET_WORKER_MODELS_CPU_MACHINE_OUTPUT_H

#include "worker/models/cpu/machine/machine.h"

enum { OUTPUT_LIMIT = 64 << 20, STANDARD_OUTPUT = 0, STANDARD_ERROR = 1 };

void output_byte(struct machine *machine, unsigned stream, uint8_t byte);

/* False, with nothing written, if the bytes are not all readable. */
bool output_memory(struct machine *machine, unsigned stream, uint32_t address, uint32_t size);

/* Stops the run, and reads the variables that are output. `way` is for the report. */
void output_exit(struct machine *machine, uint32_t status, const char *way);

#endif
