/* A campaign's machine on Unicorn. It shares no code with the cpu model, so it checks it too. */
#ifndef UPSET_TESTS_BENCH_EMULATOR_H
#define UPSET_TESTS_BENCH_EMULATOR_H

#include "tests/bench/subject.h"

/* How cycles are counted. A hook for each block is quick, but may run past the cycle limit. */
enum counting { COUNT_BLOCKS, COUNT_INSTRUCTIONS };

enum halt { HALT_NONE, HALT_LIMIT, HALT_EXIT, HALT_CRASH, HALT_DETECTED };

enum { STREAMS = 2 };

/* The state of a run, but for registers and memory. */
struct progress {
    uint64_t cycles, written[STREAMS];
    enum halt halt;
    uint8_t exit_status, uart_line_control;
    bool output_differs, corrected;
};

struct emulator;

/* The first run of an emulator without `golden` records the output that later runs are compared
 * with. The others compare with that of `golden`, which outlives them. */
struct emulator *emulator_create(const struct subject *subject, enum counting counting,
                                 const struct emulator *golden, struct error *error);
void emulator_destroy(struct emulator *emulator);

/* Takes on the registers, the writable memory and the progress of `snapshot`, and undoes a flip. */
void emulator_restore(struct emulator *emulator, const struct emulator *snapshot);

void emulator_flip(struct emulator *emulator, const struct trial *trial);

/* Runs until the program ends, or `limit` cycles have passed since reset. */
struct progress emulator_run(struct emulator *emulator, uint64_t limit);

#endif
