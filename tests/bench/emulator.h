/* A campaign's machine on Unicorn. It shares no code with the cpu model, so it checks it too. */
#ifndef UPSET_TESTS_BENCH_EMULATOR_H
#define UPSET_TESTS_BENCH_EMULATOR_H

#include "tests/bench/subject.h"

/* A quick emulator has a hook for each block. It may run past the cycle limit, and it allows stray
 * accesses to the rest of a region's last page. A careful one has a hook for each instruction. */
enum manner { QUICK, CAREFUL };

enum halt {
    HALT_NONE,
    HALT_LIMIT,
    HALT_EXIT,
    HALT_CRASH,
    HALT_DETECTED,
    HALT_UNSURE, /* only a careful emulator can do this run */
    HALT_SWITCH, /* never the end of a run: it goes on in the other engine */
};

enum { STREAMS = 2, DESCRIPTORS = 16 };

struct privileged {
    uint32_t mstatus, mie, mtvec, mscratch, mepc, mcause, mtval;
    uint64_t mtimecmp, mtime_lead;
    bool msip, has_handler;
};

/* The state of a run, but for registers and memory. */
struct progress {
    uint64_t cycles, written[STREAMS];
    enum halt halt;
    uint8_t exit_status, uart_line_control;
    bool output_differs, corrected;
    uint8_t files[DESCRIPTORS], positions[DESCRIPTORS];
    struct privileged privileged;
};

struct emulator;

/* The first run of a careful emulator without `golden` records the output that later runs are
 * compared with. The others compare with that of `golden`, which outlives them. */
struct emulator *emulator_create(const struct subject *subject, enum manner manner,
                                 const struct emulator *golden, struct error *error);
void emulator_destroy(struct emulator *emulator);

/* Whether the map is made of whole pages, so that a quick emulator refuses every stray access. */
bool emulator_has_whole_pages(const struct emulator *emulator);

/* Takes on the registers, the writable memory and the progress of `snapshot`, and undoes a flip. */
void emulator_restore(struct emulator *emulator, const struct emulator *snapshot);

void emulator_flip(struct emulator *emulator, const struct trial *trial);

/* Runs until the program ends, or `limit` cycles have passed since reset. */
struct progress emulator_run(struct emulator *emulator, uint64_t limit);

#endif
