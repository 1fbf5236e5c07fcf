#include "coordinator/plan/census.h"

#include <stdlib.h>

#include "common/process.h"

static size_t strata_count(const struct study *study, const struct space *space)
{
    return study->sampling.stratified && space->block_count ? space->block_count : 1;
}

bool study_init(struct study *study, const struct pulse *pulse, struct error *error)
{
    study->sampling = sampling_of(study->job.settings);
    double start = process_busy_seconds();
    if (!subject_init(&study->subject, &study->job, pulse, error))
        return false;
    study->golden_seconds = process_busy_seconds() - start;
    if (!study->subject.model->survey(study->subject.target, pulse, &study->survey, error))
        return false;
    const struct sampling *sampling = &study->sampling;
    bool margin = sampling_has_margin(sampling);
    for (const struct space *space = study->survey.spaces;
         space < study->survey.spaces + study->survey.space_count; space++)
        if (sampling->method != METHOD_EXHAUSTIVE &&
            (margin ? sampling->max_samples : sampling->samples) < strata_count(study, space))
            return bad_input(error,
                             "sampling.%s: the space %s has %zu blocks, and each needs a sample",
                             margin ? "max_samples" : "samples", space->name, space->block_count);
    return true;
}

void study_finish(struct study *study)
{
    subject_finish(&study->subject);
    job_finish(&study->job);
    *study = (struct study){0};
}

struct strata_index strata_index_of(const struct evidence *evidence)
{
    struct strata_index index = {allocate(evidence->count, sizeof *index.ends), evidence->count};
    for (size_t i = 0; i < index.count; i++)
        index.ends[i] = (i ? index.ends[i - 1] : 0) + evidence->strata[i].size;
    return index;
}

struct counter {
    struct stratum *strata;
    struct strata_index index;
};

static bool count_words(void *context, const struct word *words, size_t count)
{
    const struct counter *counter = context;
    for (const struct word *word = words; word < words + count; word++) {
        struct stratum *stratum = &counter->strata[strata_index_find(&counter->index, word)];
        unsigned classes = count_bits(word->bits);
        stratum->classes += classes;
        stratum->live += classes * word->weight;
        stratum->weight_squares += classes * (double)word->weight * (double)word->weight;
    }
    return true;
}

bool census_take(const struct study *study, unsigned space, const struct pulse *pulse,
                 struct evidence *evidence)
{
    const struct space *about = &study->survey.spaces[space];
    size_t count = strata_count(study, about);
    *evidence = (struct evidence){study->sampling.method, study->sampling.confidence,
                                  allocate(count, sizeof(struct stratum)), count};
    for (size_t i = 0; i < count; i++)
        evidence->strata[i].size = count > 1 ? about->blocks[i].size : about->size;
    if (study->subject.model->word_at) {
        for (struct stratum *stratum = evidence->strata; stratum < evidence->strata + count;
             stratum++) {
            stratum->live = stratum->classes = stratum->size;
            stratum->weight_squares = (double)stratum->size;
        }
        return true;
    }
    struct counter counter = {evidence->strata, strata_index_of(evidence)};
    bool whole = study->subject.model->stream_classes(
        study->subject.target, space, &(struct word_sink){count_words, &counter}, pulse);
    free(counter.index.ends);
    return whole;
}
