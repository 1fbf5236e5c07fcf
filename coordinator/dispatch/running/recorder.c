#include "coordinator/dispatch/running/recorder.h"

#include <stdlib.h>

#include "coordinator/dispatch/running/sums.h"
#include "coordinator/store/measurements.h"
#include "coordinator/store/results.h"

static size_t whole_rounds(const struct recorder *recorder)
{
    size_t count = 0;
    while (count < recorder->rounds.count &&
           recorder->rounds.items[count].words <= leases_watermark(recorder->leases))
        count++;
    return count;
}

bool recorder_has_news(const struct recorder *recorder)
{
    return leases_judged(recorder->leases, VERDICT_SETTLED, 0) || whole_rounds(recorder);
}

static void write_batch(struct recorder *recorder, const struct batch *batch, struct sums *sums)
{
    struct stored_space *space = &recorder->spaces.items[batch->space];
    int64_t author = 0;
    for (unsigned i = batch->answer_count; i-- > 0;)
        author = store_add_effort(
            recorder->store, recorder->campaign, &batch->answers[i].author,
            &(struct effort){1, i ? 0 : batch->experiments, batch->answers[i].seconds});
    const struct endings *endings = batch->answers[0].endings;
    for (size_t i = 0; i < batch->count; i++) {
        store_add_word(recorder->store, space->id, &batch->words[i], &endings[i], author);
        if (space->evidence.method == METHOD_EXHAUSTIVE)
            sums_add_scanned(sums, &batch->words[i], &endings[i]);
    }
    if (batch->answers[0].measurement_count)
        store_add_measurements(recorder->store, space->id, batch->words, batch->count,
                               &recorder->study->subject.golden, batch->answers[0].measurements);
    space->run += batch->experiments;
}

/* The endings of the words that a round hit, in order. NULL if an experiment is missing. */
static struct endings *look_up(struct store *store, int64_t space, const struct round *round)
{
    struct endings *endings = allocate(round->draws.end - round->draws.first, sizeof *endings);
    struct word_hits hits;
    for (size_t cursor = 0, i = 0; sample_next_word(round->sample, round->draws, &cursor, &hits);
         i++)
        if (hits.bits &
            ~store_find_word(store, space, &round->sample->words.items[hits.word], &endings[i])) {
            free(endings);
            return NULL;
        }
    return endings;
}

void recorder_write_round(struct recorder *recorder, const struct round *round)
{
    struct stored_space *space = &recorder->spaces.items[round->space];
    /* A round with an experiment that cannot be run is never whole, nor are those after it. */
    struct endings *endings =
        space->drawn == round->draws.first ? look_up(recorder->store, space->id, round) : NULL;
    if (!endings)
        return;
    struct sums sums;
    sums_init(&sums, recorder->study, round->space, &space->evidence);
    uint64_t *stratum_hits = allocate(space->evidence.count, sizeof *stratum_hits),
             number = round->draws.first;
    struct word_hits hits;
    for (size_t cursor = 0, i = 0; sample_next_word(round->sample, round->draws, &cursor, &hits);
         i++) {
        const struct word *word = &round->sample->words.items[hits.word];
        size_t stratum = strata_index_find(&sums.strata, word);
        for (uint32_t bits = hits.bits; bits; bits &= bits - 1) {
            unsigned bit = lowest_bit(bits);
            struct draw draw = {number++,         stratum, word, bit, endings_get(&endings[i], bit),
                                hits.samples[bit]};
            store_add_draw(recorder->store, space->id, &draw);
            sums_add_samples(&sums, word, ending_outcome(draw.ending), draw.samples,
                             space->evidence.method == METHOD_CLASSES ? word->weight : 1);
            stratum_hits[stratum] += draw.samples;
        }
    }
    sample_tally_misses(round->sample, round->draws, stratum_hits, &space->evidence);
    sums_write(&sums, recorder->store, recorder->campaign, space);
    space->drawn = round->draws.end;
    store_save_space(recorder->store, space);
    sums_finish(&sums);
    free(stratum_hits);
    free(endings);
}

static void write_batches(struct recorder *recorder, unsigned index, struct checks *checks)
{
    struct stored_space *space = &recorder->spaces.items[index];
    uint64_t run = space->run;
    struct sums sums;
    sums_init(&sums, recorder->study, index, &space->evidence);
    const struct batch *batch = NULL;
    for (size_t i = 0; (batch = leases_judged(recorder->leases, VERDICT_SETTLED, i)); i++) {
        if (batch->space != index)
            continue;
        write_batch(recorder, batch, &sums);
        checks->made += batch->answer_count > 1;
        checks->skipped += batch->check_skipped;
    }
    sums_write(&sums, recorder->store, recorder->campaign, space);
    sums_finish(&sums);
    if (space->run != run)
        store_save_space(recorder->store, space);
}

bool recorder_load(struct recorder *recorder)
{
    store_load_spaces(recorder->store, recorder->campaign, &recorder->spaces);
    if (recorder->spaces.count != recorder->study->survey.space_count)
        store_note_damage(recorder->store, "a campaign lacks some of its spaces");
    return store_is_sound(recorder->store);
}

void recorder_write(void *context)
{
    struct recorder *recorder = context;
    if (!recorder_load(recorder))
        return;
    struct checks checks = {0};
    for (unsigned space = 0; space < recorder->spaces.count; space++)
        write_batches(recorder, space, &checks);
    for (size_t i = 0, count = whole_rounds(recorder); i < count; i++)
        recorder_write_round(recorder, &recorder->rounds.items[i]);
    recorder->recording = process_now();
    store_add_checks(recorder->store, recorder->campaign, &checks,
                     recorder->recording - recorder->recorded);
}

void recorder_committed(struct recorder *recorder)
{
    size_t count = whole_rounds(recorder);
    recorder->rounds.count -= count;
    if (count)
        memmove(recorder->rounds.items, recorder->rounds.items + count,
                recorder->rounds.count * sizeof(struct round));
    recorder->recorded = recorder->recording;
    leases_acknowledge(recorder->leases);
}

void recorder_finish(struct recorder *recorder)
{
    stored_spaces_finish(&recorder->spaces);
    free(recorder->rounds.items);
}
