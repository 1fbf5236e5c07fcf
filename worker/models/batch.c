#include "worker/models/batch.h"

bool batch_stream_unpruned(struct word (*word_at)(const void *, unsigned, uint64_t),
                           const void *target, unsigned space, uint64_t size,
                           const struct word_sink *sink, const struct pulse *pulse)
{
    struct word_batch batch = {.sink = sink};
    for (uint64_t position = 0; position < size && !batch.stopped;) {
        if (!batch.count && !pulse_beat(pulse))
            return false;
        struct word word = word_at(target, space, position);
        position += count_bits(word.bits);
        word_batch_add(&batch, word);
    }
    word_batch_flush(&batch);
    return !batch.stopped;
}
