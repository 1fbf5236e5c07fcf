/* Gathers a space's words, and hands them to a sink many at a time. */
#ifndef UPSET_WORKER_MODELS_BATCH_H
#define UPSET_WORKER_MODELS_BATCH_H

#include "worker/models/model.h"

enum { BATCH_WORDS = 256 };

/* Start with {.sink = ...}, and flush after the last word. */
struct word_batch {
    const struct word_sink *sink;
    struct word words[BATCH_WORDS];
    size_t count;
    bool stopped; /* the sink wants no more, and words are dropped */
};

static inline void word_batch_flush(struct word_batch *batch)
{
    if (batch->count && !batch->stopped)
        batch->stopped = !batch->sink->take(batch->sink->context, batch->words, batch->count);
    batch->count = 0;
}

/* A tracer calls this for nearly every cycle. */
static inline __attribute__((always_inline)) void word_batch_add(struct word_batch *batch,
                                                                 struct word word)
{
    batch->words[batch->count++] = word;
    if (batch->count == BATCH_WORDS)
        word_batch_flush(batch);
}

/* `stream_classes` for a space of this size in which each coordinate is a class of its own. */
bool batch_stream_unpruned(struct word (*word_at)(const void *, unsigned, uint64_t),
                           const void *target, unsigned space, uint64_t size,
                           const struct word_sink *sink, const struct pulse *pulse);

#endif
