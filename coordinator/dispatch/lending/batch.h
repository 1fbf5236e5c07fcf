/* A batch: words of one space that are run together, and what workers said of them. */
#ifndef UPSET_COORDINATOR_DISPATCH_LENDING_BATCH_H
#define UPSET_COORDINATOR_DISPATCH_LENDING_BATCH_H

#include "common/word.h"
#include "coordinator/store/workers.h"

struct answer {
    struct identity author;
    const struct endings *endings; /* one for each word */
    double seconds;
    const int64_t *measurements; /* for one experiment after the other */
    unsigned measurement_count;  /* of each */
};

struct batch {
    unsigned space;
    struct word *words;
    size_t count;
    uint64_t experiments;
    struct answer answers[2]; /* the second is a check */
    unsigned answer_count;
    bool check_skipped;
};

/* Copies the words. */
void batch_init(struct batch *batch, unsigned space, const struct word *words, size_t count);
void batch_finish(struct batch *batch);

/* Copies the endings and the measurements. */
void batch_add_answer(struct batch *batch, const struct answer *answer);

/* The experiments on which two runs of the batch disagree, in ending or in a measurement. */
uint64_t batch_differences(const struct batch *batch, const struct answer *a,
                           const struct answer *b);

/* Cuts a batch of several experiments into at most `most` smaller ones, and returns how many. Part
 * i starts in the word starts[i]. */
size_t batch_split(const struct batch *batch, size_t most, struct batch *parts, size_t *starts);

#endif
