#include "coordinator/plan/sample.h"

#include <Random123/philox.h>
#include <assert.h>
#include <stdlib.h>
#include <xxhash.h>

enum { SMALLEST_ROUND = 500, LARGEST_ROUND = 1 << 17 };

/* Lemire's multiplication, with the rejection that makes it exactly uniform. */
uint64_t sample_random(uint64_t seed, const char *space, bool pilot, uint64_t draw, uint64_t bound)
{
    philox4x64_key_t key = {{seed, XXH3_64bits(space, strlen(space))}};
    for (uint64_t attempt = 0;; attempt++) {
        wide_count product =
            (wide_count)philox4x64(((philox4x64_ctr_t){{draw, attempt, pilot, 0}}), key).v[0] *
            bound;
        if ((uint64_t)product >= bound || (uint64_t)product >= -bound % bound)
            return (uint64_t)(product >> 64);
    }
}

/* The populations of all strata lie side by side on one line. A draw is a point on it, and a word
 * is a stretch: its own in the raw space, or else the next free one of its stratum. */
struct point {
    uint64_t position;
    uint32_t draw;
};

struct matcher {
    struct sample *sample;
    enum method method;
    struct strata_index index;
    uint64_t *next;       /* for each stratum */
    struct point *points; /* sorted, and ending with one beyond the line */
    uint32_t *buckets;    /* the first point at or after each multiple of 2^shift */
    unsigned shift;
};

static int by_position(const void *left, const void *right)
{
    const struct point *a = left, *b = right;
    if (a->position != b->position)
        return a->position < b->position ? -1 : 1;
    return a->draw < b->draw ? -1 : 1;
}

/* Returns the length of the line. */
static uint64_t lay_out_strata(struct matcher *matcher, const struct evidence *evidence)
{
    uint64_t length = 0;
    for (size_t i = 0; i < evidence->count; i++) {
        uint64_t population = stratum_population(evidence, &evidence->strata[i]);
        if (population)
            *LIST_ADD(matcher->sample->turns) = i;
        matcher->next[i] = length;
        length += evidence->method == METHOD_RAW ? evidence->strata[i].size : population;
    }
    return length;
}

static void throw_points(struct matcher *matcher, uint64_t seed, const char *space,
                         const struct evidence *evidence)
{
    const struct sample *sample = matcher->sample;
    uint64_t length = lay_out_strata(matcher, evidence);
    uint32_t count = (uint32_t)(sample->draws.end - sample->draws.first);
    assert(sample->turns.count && count);
    matcher->points = allocate(count + 1, sizeof *matcher->points);
    for (uint32_t i = 0; i < count; i++) {
        uint64_t draw = sample->draws.first + i;
        size_t stratum = sample->turns.items[draw % sample->turns.count];
        uint64_t population = stratum_population(evidence, &evidence->strata[stratum]);
        matcher->points[i] =
            (struct point){matcher->next[stratum] +
                               sample_random(seed, space, sample->draws.pilot, draw, population),
                           i};
    }
    qsort(matcher->points, count, sizeof *matcher->points, by_position);
    matcher->points[count].position = UINT64_MAX;

    while (length >> matcher->shift > count)
        matcher->shift++;
    matcher->buckets = allocate((length >> matcher->shift) + 1, sizeof *matcher->buckets);
    for (uint32_t bucket = 0, i = 0; bucket <= length >> matcher->shift; bucket++) {
        while (matcher->points[i].position >> matcher->shift < bucket)
            i++;
        matcher->buckets[bucket] = i;
    }
}

static unsigned nth_bit(uint32_t bits, uint64_t n)
{
    while (n--)
        bits &= bits - 1;
    return lowest_bit(bits);
}

static void match_word(struct matcher *matcher, const struct word *word)
{
    unsigned classes = count_bits(word->bits);
    uint64_t start = word->offset,
             length = matcher->method == METHOD_CLASSES ? classes : classes * word->weight;
    if (matcher->method != METHOD_RAW) {
        uint64_t *next = &matcher->next[strata_index_find(&matcher->index, word)];
        start = *next;
        *next += length;
    }
    const struct point *point = &matcher->points[matcher->buckets[start >> matcher->shift]];
    while (point->position < start)
        point++;
    if (point->position >= start + length)
        return;
    struct sample *sample = matcher->sample;
    for (; point->position < start + length; point++)
        *LIST_ADD(sample->hits) =
            (struct hit){point->draw, (uint32_t)sample->words.count,
                         nth_bit(word->bits, (point->position - start) % classes)};
    *LIST_ADD(sample->words) = *word;
}

static bool match_words(void *context, const struct word *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        match_word(context, &words[i]);
    return true;
}

/* Where every coordinate is its own class, the line of any method is the raw space. */
static void look_up_words(struct matcher *matcher, const struct subject *subject, unsigned space)
{
    matcher->method = METHOD_RAW;
    for (uint64_t position = 0;
         (position = matcher->points[matcher->sample->hits.count].position) != UINT64_MAX;) {
        struct word word = subject->model->word_at(subject->target, space, position);
        assert(position - word.offset < count_bits(word.bits));
        match_word(matcher, &word);
    }
}

bool sample_init(struct sample *sample, const struct study *study, unsigned space,
                 const struct evidence *evidence, struct draws draws, const struct pulse *pulse)
{
    sample->draws = draws;
    struct matcher matcher = {sample, evidence->method, strata_index_of(evidence),
                              allocate(evidence->count, sizeof *matcher.next)};
    throw_points(&matcher, study->sampling.seed, study->survey.spaces[space].name, evidence);
    bool whole = true;
    if (study->subject.model->word_at)
        look_up_words(&matcher, &study->subject, space);
    else
        whole = study->subject.model->stream_classes(
            study->subject.target, space, &(struct word_sink){match_words, &matcher}, pulse);
    free(matcher.index.ends);
    free(matcher.next);
    free(matcher.points);
    free(matcher.buckets);
    return whole;
}

void sample_finish(struct sample *sample)
{
    free(sample->words.items);
    free(sample->hits.items);
    free(sample->turns.items);
    *sample = (struct sample){0};
}

uint64_t sample_round_end(uint64_t first, uint64_t end)
{
    uint64_t size = first / 2 < SMALLEST_ROUND  ? SMALLEST_ROUND
                    : first / 2 > LARGEST_ROUND ? LARGEST_ROUND
                                                : first / 2;
    return end - first < size + size / 2 ? end : first + size;
}

bool sample_next_word(const struct sample *sample, struct draws round, size_t *cursor,
                      struct word_hits *found)
{
    found->bits = 0;
    for (; *cursor < sample->hits.count; ++*cursor) {
        const struct hit *hit = &sample->hits.items[*cursor];
        uint64_t draw = sample->draws.first + hit->draw;
        if (found->bits && hit->word != found->word)
            break;
        if (draw < round.first || draw >= round.end)
            continue;
        found->word = hit->word;
        found->samples[hit->bit] = found->bits >> hit->bit & 1 ? found->samples[hit->bit] + 1 : 1;
        found->bits |= 1U << hit->bit;
    }
    return found->bits != 0;
}

static uint64_t draws_of_turn(const struct sample *sample, struct draws round, size_t turn)
{
    uint64_t turns = sample->turns.count, ahead = turns - 1 - turn;
    return (round.end + ahead) / turns - (round.first + ahead) / turns;
}

void sample_tally_misses(const struct sample *sample, struct draws round, const uint64_t *hits,
                         struct evidence *evidence)
{
    for (size_t turn = 0; turn < sample->turns.count; turn++) {
        size_t stratum = sample->turns.items[turn];
        uint64_t misses = draws_of_turn(sample, round, turn) - hits[stratum];
        tally_add(&evidence->strata[stratum].tallies[OUTCOME_MASKED],
                  &(struct tally){misses, misses, misses});
    }
}
