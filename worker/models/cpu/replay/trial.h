/* A trial: one experiment that can be watched. It runs at full speed wherever the fault allows. */
#ifndef UPSET_WORKER_MODELS_CPU_REPLAY_TRIAL_H
#define UPSET_WORKER_MODELS_CPU_REPLAY_TRIAL_H

#include "worker/models/cpu/runner.h"
#include "worker/models/cpu/target.h"

struct trial {
    struct runner runner;
    struct fault fault;
    uint64_t before; /* the victim's value when the fault first struck */
    struct buffer output[OUTPUT_STREAMS];
};

/* Runs without the fault up to the coordinate's cycle. The trial must not move afterwards. */
void trial_init(struct trial *trial, const struct target *target,
                const struct coordinate *coordinate);
void trial_finish(struct trial *trial);

/* Comes once, before all below. From then on, whatever is due before a step has been applied. */
void trial_strike(struct trial *trial);

void trial_step(struct trial *trial);

/* Runs until the machine stops, hangs or reaches this cycle. */
void trial_advance(struct trial *trial, uint64_t cycle);

/* Starts a runner, and takes it along the golden run up to this cycle. */
void trial_start_golden(struct runner *runner, const struct target *target, uint64_t cycle);

#endif
