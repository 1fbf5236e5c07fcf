/* Writing what workers have settled, and the rounds that it completes, in one transaction. */
#ifndef UPSET_COORDINATOR_DISPATCH_RUNNING_RECORDER_H
#define UPSET_COORDINATOR_DISPATCH_RUNNING_RECORDER_H

#include "coordinator/dispatch/lending/leases.h"
#include "coordinator/plan/sample.h"
#include "coordinator/store/spaces.h"

struct round {
    unsigned space;
    const struct sample *sample;
    struct draws draws;
    uint64_t words; /* it is whole when the leases' watermark reaches this */
};

struct recorder {
    struct store *store;
    int64_t campaign;
    const struct study *study;
    struct leases *leases;
    struct stored_spaces spaces; /* as of the last transaction */
    LIST(struct round) rounds;   /* not yet recorded, by their words */
    double recorded, recording;  /* times */
};

bool recorder_has_news(const struct recorder *recorder);

/* For a transaction that can be repeated. Once it is committed, call recorder_committed(). */
void recorder_write(void *context);
void recorder_committed(struct recorder *recorder);

/* Part of that: the draws and sums of a space's next round, if all its words are stored. */
void recorder_write_round(struct recorder *recorder, const struct round *round);

/* Reads the spaces again. False if the store failed. */
bool recorder_load(struct recorder *recorder);

void recorder_finish(struct recorder *recorder);

#endif
