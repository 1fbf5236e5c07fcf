/* Taking a pilot: draws from a sequence of their own, which only decide the size of the sample. */
#ifndef UPSET_COORDINATOR_PLAN_PILOT_H
#define UPSET_COORDINATOR_PLAN_PILOT_H

#include "coordinator/analysis/precision.h"
#include "coordinator/plan/sample.h"

/* Gives the endings of the experiments that words name, from wherever it has them. */
struct laboratory {
    bool (*run)(void *context, const struct word *words, size_t count, struct endings *endings);
    void *context;
    const struct pulse *pulse;
};

/* Adds some draws to the evidence's tallies. False if the laboratory or its pulse gives up. */
bool tally_draws(const struct study *study, unsigned space, struct draws draws,
                 const struct laboratory *laboratory, struct evidence *evidence);

/* Takes the whole pilot that the study's margin needs, from its first draw. */
bool pilot_take(const struct study *study, unsigned space, const struct evidence *census,
                const struct laboratory *laboratory, struct pilot *pilot);

#endif
