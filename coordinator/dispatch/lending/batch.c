#include "coordinator/dispatch/lending/batch.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "common/alloc.h"

void batch_init(struct batch *batch, unsigned space, const struct word *words, size_t count)
{
    *batch = (struct batch){space, copy_bytes(words, count * sizeof *words), count};
    for (size_t i = 0; i < count; i++)
        batch->experiments += count_bits(words[i].bits);
}

void batch_finish(struct batch *batch)
{
    free(batch->words);
    for (unsigned i = 0; i < batch->answer_count; i++) {
        free((void *)batch->answers[i].endings);
        free((void *)batch->answers[i].measurements);
    }
}

void batch_add_answer(struct batch *batch, const struct answer *answer)
{
    assert(batch->answer_count < COUNT_OF(batch->answers));
    struct answer *copy = &batch->answers[batch->answer_count++];
    *copy = *answer;
    copy->endings = copy_bytes(answer->endings, batch->count * sizeof *answer->endings);
    size_t size = batch->experiments * answer->measurement_count * sizeof *answer->measurements;
    copy->measurements = size ? copy_bytes(answer->measurements, size) : NULL;
}

uint64_t batch_differences(const struct batch *batch, const struct answer *a,
                           const struct answer *b)
{
    uint64_t differences = 0;
    size_t each = a->measurement_count;
    for (size_t i = 0, at = 0; i < batch->count; i++) {
        uint32_t differing = endings_differ(&a->endings[i], &b->endings[i]);
        for (uint32_t bits = batch->words[i].bits; each && bits; bits &= bits - 1, at += each)
            if (memcmp(a->measurements + at, b->measurements + at, each * sizeof(int64_t)) != 0)
                differing |= 1U << lowest_bit(bits);
        differences += count_bits(differing & batch->words[i].bits);
    }
    return differences;
}

static size_t split_word(const struct batch *batch, size_t most, struct batch *parts,
                         size_t *starts)
{
    size_t count = 0, each = (batch->experiments + most - 1) / most;
    for (uint32_t rest = batch->words->bits; rest; count++) {
        struct word word = *batch->words;
        word.bits = rest;
        for (size_t taken = 0; rest && taken < each; taken++)
            rest &= rest - 1;
        word.bits &= ~rest;
        batch_init(&parts[count], batch->space, &word, 1);
        starts[count] = 0;
    }
    return count;
}

size_t batch_split(const struct batch *batch, size_t most, struct batch *parts, size_t *starts)
{
    if (batch->count == 1)
        return split_word(batch, most, parts, starts);
    size_t count = 0, each = (batch->count + most - 1) / most;
    for (size_t first = 0; first < batch->count; first += each, count++) {
        size_t left = batch->count - first;
        batch_init(&parts[count], batch->space, batch->words + first, left < each ? left : each);
        starts[count] = first;
    }
    return count;
}
