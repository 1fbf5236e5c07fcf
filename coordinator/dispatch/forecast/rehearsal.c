#include "coordinator/dispatch/forecast/rehearsal.h"

#include <math.h>
#include <stdlib.h>

#include "common/process.h"
#include "common/protocol.h"
#include "coordinator/dispatch/lending/pace.h"
#include "coordinator/store/measurements.h"

static const double ENOUGH_SECONDS = 4;

struct run {
    const struct word *words;
    size_t count;
    uint64_t experiments;
};

/* The words from the one that has the experiment `first`, until they have about `size`. */
static struct run cut(const struct excerpt *excerpt, double first, double size)
{
    const struct word *word = excerpt->words.items, *end = word + excerpt->words.count;
    for (uint64_t passed = 0; word + 1 < end && (double)passed < first; word++)
        passed += count_bits(word->bits);
    struct run run = {word};
    do
        run.experiments += count_bits(word[run.count++].bits);
    while (word + run.count < end && run.count < PROTOCOL_LEASE_WORDS &&
           (double)(run.experiments + count_bits(word[run.count].bits)) <= size);
    return run;
}

/* Returns its seconds. */
static double perform(struct rehearsal *rehearsal, struct run run, bool keep)
{
    const struct subject *subject = &rehearsal->study->subject;
    struct endings *endings = allocate(run.count, sizeof *endings);
    double start = process_busy_seconds();
    engine_run(rehearsal->engine, rehearsal->space, run.words, run.count, endings, NULL);
    double seconds = process_busy_seconds() - start;
    for (size_t i = 0; keep && i < run.count; i++)
        for (uint32_t bits = run.words[i].bits; bits; bits &= bits - 1)
            *LIST_ADD(rehearsal->endings) = endings_get(&endings[i], lowest_bit(bits));
    if (keep && subject->golden.measurement_count)
        store_add_measurements(rehearsal->store, rehearsal->stored_space, run.words, run.count,
                               &subject->golden, engine_measured(rehearsal->engine));
    free(endings);
    return seconds;
}

static double perform_early(struct rehearsal *rehearsal, struct run run)
{
    double seconds = perform(rehearsal, run, false);
    rehearsal->early_seconds += seconds;
    rehearsal->early_experiments += run.experiments;
    return seconds;
}

/* An engine prepares itself in its first batch, and leases start small and grow. Returns the size
 * that they come to. */
static double warm_up(struct rehearsal *rehearsal, const struct excerpt *excerpt)
{
    struct pace pace = pace_guess(rehearsal->study->subject.golden.cycles);
    double all = (double)excerpt->experiments, size = pace_lease_size(&pace, 0, INFINITY);
    rehearsal->first_lease = size;
    if (size >= all)
        perform_early(rehearsal, cut(excerpt, all / 2, 1));
    for (double first = all / 2, before = 0; size > 2 * before && size < all;) {
        struct run run = cut(excerpt, first, size);
        double seconds = perform_early(rehearsal, run);
        pace.rate = (double)run.experiments / fmax(seconds, 1e-6);
        pace_measure(&pace, run.experiments, seconds);
        first = fmod(first + (double)run.experiments, all);
        before = size;
        size = pace_lease_size(&pace, 0, INFINITY);
    }
    return size;
}

/* 0, 8, 4, 12, 2 and so on: wherever the time runs out, the parts so far are evenly spread. */
static unsigned part_in_turn(unsigned turn, unsigned parts)
{
    unsigned part = 0;
    for (; parts > 1; parts /= 2, turn /= 2)
        part = 2 * part + turn % 2;
    return part;
}

void rehearse(struct rehearsal *rehearsal, const struct excerpt *excerpt)
{
    double all = (double)excerpt->experiments, size = warm_up(rehearsal, excerpt);
    size = fmin(size, all / (double)excerpt->words.count * PROTOCOL_LEASE_WORDS);
    unsigned parts = 1, turn = 0;
    while (parts < EXCERPT_STRETCHES && parts * size < all && 2 * parts * WORD_BITS * 2 <= all)
        parts *= 2;
    double part = all / parts, spent = 0, sum = 0;
    /* No word may be in two batches. */
    size = fmin(size, parts > 1 ? part - WORD_BITS : part);
    for (; turn < parts && (spent < ENOUGH_SECONDS || count_bits(turn) > 1); turn++) {
        double first = part * part_in_turn(turn, parts) + fmax(0, part - size - WORD_BITS) / 2;
        struct run run = cut(excerpt, first, size);
        double seconds = perform(rehearsal, run, true);
        spent += seconds;
        sum += seconds / (double)run.experiments;
    }
    rehearsal->seconds_each = sum / turn;
}
