#include "coordinator/plan/excerpt.h"

#include <math.h>
#include <stdlib.h>

enum { STRETCH_CLASSES = 1 << 17 };

static void add_word(struct excerpt *excerpt, const struct word *word)
{
    *LIST_ADD(excerpt->words) = *word;
    excerpt->experiments += count_bits(word->bits);
}

/* A stretch is the middle of each part of the scan. */
struct cutter {
    struct excerpt *excerpt;
    uint64_t part, margin; /* in classes */
    uint64_t position;
};

static bool cut_words(void *context, const struct word *words, size_t count)
{
    struct cutter *cutter = context;
    for (const struct word *word = words; word < words + count; word++) {
        if (cutter->position % cutter->part - cutter->margin < STRETCH_CLASSES)
            add_word(cutter->excerpt, word);
        cutter->position += count_bits(word->bits);
    }
    return true;
}

void excerpt_of_scan(struct excerpt *excerpt, const struct study *study, unsigned space,
                     uint64_t classes)
{
    const struct subject *subject = &study->subject;
    uint64_t part = classes / EXCERPT_STRETCHES + 1;
    struct cutter cutter = {excerpt, part,
                            part > STRETCH_CLASSES ? (part - STRETCH_CLASSES) / 2 : 0};
    *excerpt = (struct excerpt){.whole = classes, .counted = true};
    if (!subject->model->word_at || !cutter.margin) {
        subject->model->stream_classes(subject->target, space,
                                       &(struct word_sink){cut_words, &cutter}, NULL);
        return;
    }
    for (uint64_t start = cutter.margin; start < classes; start += part)
        for (uint64_t at = start; at < start + STRETCH_CLASSES && at < classes;) {
            struct word word = subject->model->word_at(subject->target, space, at);
            add_word(excerpt, &word);
            at = word.offset + count_bits(word.bits);
        }
}

void excerpt_of_sample(struct excerpt *excerpt, const struct sample *sample, uint64_t wanted,
                       uint64_t classes)
{
    uint32_t *covered = allocate(sample->words.count, sizeof *covered);
    double fresh_share = 0;
    for (struct draws round = {0}; round.end < sample->draws.end;) {
        round = (struct draws){round.end, sample_round_end(round.end, wanted)};
        uint64_t before = excerpt->experiments;
        struct word_hits hits;
        for (size_t cursor = 0; sample_next_word(sample, round, &cursor, &hits);) {
            struct word word = sample->words.items[hits.word];
            word.bits = hits.bits & ~covered[hits.word];
            covered[hits.word] |= hits.bits;
            if (word.bits)
                add_word(excerpt, &word);
        }
        fresh_share = (double)(excerpt->experiments - before) / (double)(round.end - round.first);
    }
    free(covered);
    /* Later draws find a new class as often as the last round did, until classes run short. */
    double left = (double)(classes - excerpt->experiments);
    double finds = fresh_share * (double)(wanted - sample->draws.end);
    excerpt->whole =
        excerpt->experiments + (left > 0 ? (uint64_t)(-left * expm1(-finds / left)) : 0);
    excerpt->counted = wanted == sample->draws.end;
}
