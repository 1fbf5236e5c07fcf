/* A runner: one machine that runs at full speed, can be wound back, and keeps a pulse. */
#ifndef UPSET_WORKER_MODELS_CPU_RUNNER_H
#define UPSET_WORKER_MODELS_CPU_RUNNER_H

#include "worker/models/cpu/code.h"

struct runner {
    struct machine machine;
    struct code code;
    uint64_t cycle_limit;
    struct native *native; /* once it has run long enough for that to pay, if the host allows */
    uint64_t interpreted;

    const struct pulse *pulse;
    uint64_t work;  /* in cycles, since the last beat */
    bool abandoned; /* the pulse gave up: runs return at once, and endings mean nothing */
};

/* The runner must not move afterwards. The caller sets the machine's `golden` or `record`. */
void runner_init(struct runner *runner, const struct board *board, uint64_t cycle_limit);
void runner_finish(struct runner *runner);

void runner_count_work(struct runner *runner, uint64_t cycles);

/* Runs until the machine stops or reaches this cycle. */
void runner_advance(struct runner *runner, uint64_t cycle);

/* The same, but it may return a few cycles early, where that is quicker. */
void runner_approach(struct runner *runner, uint64_t cycle);

/* Runs until the machine stops or hangs. */
enum ending runner_conclude(struct runner *runner);

/* Snapshots nest. Going back undoes only what was written since. */
static inline void runner_save(struct runner *runner, struct hart *snapshot)
{
    *snapshot = runner->machine.hart;
    memory_push(&runner->machine.memory);
}

static inline void runner_restore(struct runner *runner, const struct hart *snapshot)
{
    memory_pop(&runner->machine.memory);
    runner->machine.hart = *snapshot;
}

#endif
