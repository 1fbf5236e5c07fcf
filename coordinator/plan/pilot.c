#include "coordinator/plan/pilot.h"

#include <stdlib.h>

enum { DRAWS_AT_ONCE = 1 << 19 };

static void tally_sample(const struct sample *sample, const struct endings *endings,
                         struct evidence *evidence)
{
    struct strata_index index = strata_index_of(evidence);
    uint64_t *hits = allocate(evidence->count, sizeof *hits);
    for (size_t i = 0; i < sample->hits.count; i++) {
        const struct hit *hit = &sample->hits.items[i];
        const struct word *word = &sample->words.items[hit->word];
        size_t stratum = strata_index_find(&index, word);
        enum outcome outcome = ending_outcome(endings_get(&endings[hit->word], hit->bit));
        wide_count mass = evidence->method == METHOD_CLASSES ? word->weight : 1;
        tally_add(&evidence->strata[stratum].tallies[outcome],
                  &(struct tally){1, mass, mass * mass});
        hits[stratum]++;
    }
    sample_tally_misses(sample, sample->draws, hits, evidence);
    free(hits);
    free(index.ends);
}

bool tally_draws(const struct study *study, unsigned space, struct draws draws,
                 const struct laboratory *laboratory, struct evidence *evidence)
{
    struct sample sample = {0};
    bool ok = sample_init(&sample, study, space, evidence, draws, laboratory->pulse);
    for (size_t i = 0; i < sample.words.count; i++)
        sample.words.items[i].bits = 0;
    for (size_t i = 0; i < sample.hits.count; i++)
        sample.words.items[sample.hits.items[i].word].bits |= 1U << sample.hits.items[i].bit;
    struct endings *endings = allocate(sample.words.count, sizeof *endings);
    ok =
        ok && laboratory->run(laboratory->context, sample.words.items, sample.words.count, endings);
    if (ok)
        tally_sample(&sample, endings, evidence);
    free(endings);
    sample_finish(&sample);
    return ok;
}

bool pilot_take(const struct study *study, unsigned space, const struct evidence *census,
                const struct laboratory *laboratory, struct pilot *pilot)
{
    struct evidence seen = evidence_blank(census);
    seen.confidence = PILOT_CONFIDENCE;
    *pilot = (struct pilot){0};
    bool ok = true;
    for (uint64_t size = 0; ok && (size = pilot_next_size(&study->sampling, census, pilot));) {
        for (uint64_t first = pilot->samples; ok && first < size; first += DRAWS_AT_ONCE) {
            uint64_t end = size - first > DRAWS_AT_ONCE ? first + DRAWS_AT_ONCE : size;
            ok = tally_draws(study, space, (struct draws){first, end, true}, laboratory, &seen);
        }
        struct estimate failures = estimate_count(&seen, FAILURES);
        *pilot =
            (struct pilot){size, failures.samples, failures.value, failures.low, failures.high};
    }
    free(seen.strata);
    return ok;
}
