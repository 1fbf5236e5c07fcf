#include "coordinator/dispatch/lending/backlog.h"

#include <stdlib.h>
#include <string.h>

void backlog_add(struct backlog *backlog, unsigned space, const struct word *word)
{
    size_t count = backlog_count(backlog);
    if (backlog->head > count) {
        memmove(backlog->words.items, backlog->words.items + backlog->head, count * sizeof *word);
        memmove(backlog->spaces.items, backlog->spaces.items + backlog->head, count);
        backlog->words.count = backlog->spaces.count = count;
        backlog->head = 0;
    }
    *LIST_ADD(backlog->words) = *word;
    *LIST_ADD(backlog->spaces) = (uint8_t)space;
    backlog->experiments += count_bits(word->bits);
}

void backlog_finish(struct backlog *backlog)
{
    free(backlog->words.items);
    free(backlog->spaces.items);
}

unsigned backlog_next_space(const struct backlog *backlog)
{
    return backlog->spaces.items[backlog->head];
}

void backlog_take(struct backlog *backlog, double experiments, size_t most_words,
                  struct batch *batch)
{
    const struct word *words = backlog->words.items + backlog->head;
    const uint8_t *spaces = backlog->spaces.items + backlog->head;
    size_t count = 0;
    do
        experiments -= count_bits(words[count++].bits);
    while (experiments > 0 && count < most_words && count < backlog_count(backlog) &&
           spaces[count] == *spaces);
    batch_init(batch, *spaces, words, count);
    backlog->head += count;
    backlog->taken += count;
    backlog->experiments -= batch->experiments;
}
