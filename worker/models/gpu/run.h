/* Whole runs, in which the host and the chip take turns. */
#ifndef UPSET_WORKER_MODELS_GPU_RUN_H
#define UPSET_WORKER_MODELS_GPU_RUN_H

#include "worker/models/cpu/runner.h"
#include "worker/models/gpu/fault.h"

static inline bool run_goes_on(const struct chip *chip)
{
    return chip->host->hart.stop == RUNNING || chip->host->hart.stop == STOP_LAUNCH;
}

/* A plain run. It must not move. */
struct run {
    struct machine host;
    struct chip chip;
};

void run_init(struct run *run, const struct gpu *gpu);
void run_finish(struct run *run);

/* Goes on until the run stops or reaches this cycle, one step after the other. */
void run_advance(struct chip *chip, uint64_t until);

/* Judges a run that has stopped, or else has used up its cycles. */
enum ending run_ending(struct chip *chip);

/* The plain engine: one experiment, from the start. False if the pulse gives up. */
bool run_experiment(const struct gpu *gpu, const struct gpu_fault *fault, enum ending *ending,
                    const struct pulse *pulse);

/* A tour repeats the golden run for a guide. The host's fetches are reads to its observer. */
struct guide {
    struct watcher watcher; /* its context is that of the others too */
    const struct observer *observer;
    void (*on_launch)(void *context);  /* before the first blocks are dealt */
    void (*on_landing)(void *context); /* after the last has ended */
    void (*on_end)(void *context);

    const struct chip *chip; /* during the tour */
    bool is_dealing;         /* the first blocks are being dealt, within the host's call */
    bool has_had_enough;     /* set it to end the tour */
};

/* The cycle in which what the watcher is told of happens. */
static inline uint64_t guide_cycle(const struct guide *guide)
{
    return guide->chip->host->hart.cycle - guide->is_dealing;
}

/* Returns whether it came to the end. */
bool run_tour(const struct gpu *gpu, struct guide *guide, const struct pulse *pulse);

#endif
