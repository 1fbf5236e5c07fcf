/* The words that were planned and never lent, in their order. */
#ifndef UPSET_COORDINATOR_DISPATCH_LENDING_BACKLOG_H
#define UPSET_COORDINATOR_DISPATCH_LENDING_BACKLOG_H

#include "common/alloc.h"
#include "coordinator/dispatch/lending/batch.h"

/* Zero is the empty backlog. */
struct backlog {
    LIST(struct word) words; /* from `head` on */
    LIST(uint8_t) spaces;
    size_t head;
    uint64_t taken;       /* words, ever */
    uint64_t experiments; /* of the words that are here */
};

void backlog_add(struct backlog *backlog, unsigned space, const struct word *word);
void backlog_finish(struct backlog *backlog);

static inline size_t backlog_count(const struct backlog *backlog)
{
    return backlog->words.count - backlog->head;
}

/* The rest need a backlog that is not empty. */

unsigned backlog_next_space(const struct backlog *backlog);

/* Takes at least one word, and more of its space until the batch has reached either limit. */
void backlog_take(struct backlog *backlog, double experiments, size_t most_words,
                  struct batch *batch);

#endif
