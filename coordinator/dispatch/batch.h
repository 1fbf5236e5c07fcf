/* A batch: words of one space that are run together, and what workers said of them. */
#ifndef UPSET_COORDINATOR_DISPATCH_BATCH_H
#define UPSET_COORDINATOR_DISPATCH_BATCH_H

#include "common/word.h"
#include "coordinator/store/workers.h"

struct answer {
    struct identity author;
    struct endings *endings; /* one for each word */
    double seconds;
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

/* Copies the endings. */
void batch_add_answer(struct batch *batch, const struct identity *author,
                      const struct endings *endings, double seconds);

/* The experiments on which two runs of the batch disagree. */
uint64_t batch_differences(const struct batch *batch, const struct endings *a,
                           const struct endings *b);

/* Cuts a batch of several experiments into at most `most` smaller ones, and returns how many. Part
 * i starts in the word starts[i]. */
size_t batch_split(const struct batch *batch, size_t most, struct batch *parts, size_t *starts);

#endif
