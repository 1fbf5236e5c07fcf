/* The study of Vallero and Di Carlo: for each campaign, the exact AVF over util faults from a scan
 * of its first space, and then the mean squared error of three samplers against it. Samples look
 * their outcomes up in the scan.
 *
 *     upset-sampling CAMPAIGN.yaml... */
#include <stdio.h>
#include <stdlib.h>

#include "common/log.h"
#include "common/map.h"
#include "common/text.h"
#include "coordinator/campaign/campaign.h"
#include "coordinator/plan/sample.h"

enum { REPEATS = 100 };
static const uint64_t sample_sizes[] = {100, 1000, 10000};

struct scan {
    struct study study;
    struct evidence census;
    LIST(struct word) words;
    struct endings *endings;
    uint64_t *ends;       /* of each word, with all ACE faults side by side */
    struct map positions; /* of words, by offset; both count from 1 */
    uint64_t util, ace, failures;
};

static bool take_words(void *context, const struct word *words, size_t count)
{
    struct scan *scan = context;
    for (size_t i = 0; i < count; i++)
        *LIST_ADD(scan->words) = words[i];
    return true;
}

static bool fails(const struct scan *scan, size_t word, unsigned bit)
{
    return outcome_is_failure(ending_outcome(endings_get(&scan->endings[word], bit)));
}

static void run_scan(struct scan *scan)
{
    const struct subject *subject = &scan->study.subject;
    census_take(&scan->study, 0, NULL, &scan->census);
    subject->model->stream_classes(subject->target, 0, &(struct word_sink){take_words, scan}, NULL);
    scan->endings = allocate(scan->words.count, sizeof *scan->endings);
    scan->ends = allocate(scan->words.count, sizeof *scan->ends);
    struct engine *engine = engine_create(subject, ENGINE_FAST);
    engine_run(engine, 0, scan->words.items, scan->words.count, scan->endings, NULL);
    engine_destroy(engine);
    for (size_t i = 0; i < scan->words.count; i++) {
        const struct word *word = &scan->words.items[i];
        for (unsigned bit = 0; bit < WORD_BITS; bit++)
            scan->failures += fails(scan, i, bit) * word->weight;
        scan->ends[i] = scan->ace += WORD_BITS * word->weight;
        map_put(&scan->positions, word->offset + 1, i + 1);
    }
}

/* The product has no such sampler. Util faults are numbered with the ACE ones first. */
static double sample_util(const struct scan *scan, uint64_t samples)
{
    const struct strata_index words = {scan->ends, scan->words.count};
    uint64_t failures = 0;
    for (uint64_t draw = 0; draw < samples; draw++) {
        uint64_t fault = sample_random(scan->study.sampling.seed, "util", false, draw, scan->util);
        failures += fault < scan->ace &&
                    fails(scan, strata_index_find(&words, &(struct word){.offset = fault}),
                          fault % WORD_BITS);
    }
    return (double)failures / (double)samples;
}

/* With the product's own sampler and estimator. */
static double sample_windows(const struct scan *scan, enum method method, uint64_t samples)
{
    struct evidence evidence = evidence_blank(&scan->census);
    evidence.method = method;
    struct sample sample = {0};
    sample_init(&sample, &scan->study, 0, &evidence, (struct draws){0, samples}, NULL);
    for (size_t i = 0; i < sample.hits.count; i++) {
        const struct hit *hit = &sample.hits.items[i];
        const struct word *word = &sample.words.items[hit->word];
        const struct endings *endings =
            &scan->endings[map_get(&scan->positions, word->offset + 1) - 1];
        wide_count mass = method == METHOD_CLASSES ? word->weight : 1;
        tally_add(&evidence.strata->tallies[ending_outcome(endings_get(endings, hit->bit))],
                  &(struct tally){1, mass, mass * mass});
    }
    double factor = estimate_count(&evidence, FAILURES).value / (double)scan->util;
    sample_finish(&sample);
    free(evidence.strata);
    return factor;
}

static void print_errors(struct scan *scan, uint64_t samples)
{
    double exact = (double)scan->failures / (double)scan->util, errors[3] = {0};
    for (uint64_t repeat = 0; repeat < REPEATS; repeat++) {
        scan->study.sampling.seed = samples * REPEATS + repeat;
        const double estimates[] = {sample_util(scan, samples),
                                    sample_windows(scan, METHOD_LIVE, samples),
                                    sample_windows(scan, METHOD_CLASSES, samples)};
        for (size_t i = 0; i < COUNT_OF(errors); i++)
            errors[i] += (estimates[i] - exact) * (estimates[i] - exact) / REPEATS;
    }
    printf("  %6s samples: uniform %.1e, weight and sample %.1e, sample and weight %.1e\n",
           text_count(samples).text, errors[0], errors[1], errors[2]);
}

static void print_study(struct scan *scan)
{
    const json_t *profile = scan->study.survey.profile;
    uint64_t windows = setting_integer(profile, "register_file.windows");
    printf("%s: %s util, %s ACE, %s windows (%.1f times fewer); AVF over util %.4f\n",
           setting_text(scan->study.job.settings, "name"), text_count(scan->util).text,
           text_count(scan->ace).text, text_count(windows).text,
           (double)scan->util / (double)windows, (double)scan->failures / (double)scan->util);
    for (size_t i = 0; i < COUNT_OF(sample_sizes); i++)
        print_errors(scan, sample_sizes[i]);
    fflush(stdout);
}

static bool study_campaign(const char *path, struct error *error)
{
    static const char *const overrides[] = {"faults.spaces=vector-registers",
                                            "sampling.stratified=false", NULL};
    struct scan scan = {0};
    bool ok = campaign_load(&scan.study.job, path, overrides, error) &&
              study_init(&scan.study, NULL, error);
    if (ok) {
        scan.util = setting_integer(scan.study.survey.profile, "register_file.util");
        run_scan(&scan);
        ok = scan.ace || bad_input(error, "%s reads no register", path);
    }
    if (ok)
        print_study(&scan);
    map_finish(&scan.positions);
    free(scan.ends);
    free(scan.endings);
    free(scan.words.items);
    free(scan.census.strata);
    study_finish(&scan.study);
    return ok;
}

int main(int count, char **arguments)
{
    struct error error = {0};
    bool ok = count > 1 || bad_input(&error, "name campaigns of the gpu model");
    for (int i = 1; ok && i < count; i++)
        ok = study_campaign(arguments[i], &error);
    if (!ok)
        log_message("%s", error.text);
    return (int)error.status;
}
