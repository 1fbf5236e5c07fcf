/* Usage: test_coverage FOLDER. Scans the small cases of FOLDER once, and then takes the samples of
 * many seeds from those outcomes, with the program's own sampler, stopping rules and estimators.
 * Prints the table of docs/statistics.md. */
#include <inttypes.h>
#include <unistd.h>

#include "common/file.h"
#include "common/map.h"
#include "coordinator/campaign/campaign.h"
#include "coordinator/plan/pilot.h"
#include "tests/support/scene.h"

enum { SKIPPED = 77, SEEDS = 200, LEAST_HITS = 10, COUNTS = OUTCOME_COUNT + 1 };

static const char *const cases[] = {"control-small", "crc-small", "matmul-small", "sort-small"};
static const char *const rules[] = {"samples: 1000", "margin: 0.04", "relative_margin: 0.2",
                                    "samples: 1000, stratified: true"};

static const char *folder;
static struct buffer table;

/* A space with the ending of every class. */
struct scanned {
    const struct study *study;
    unsigned space;
    struct engine *engine;
    LIST(struct endings) endings;
    struct map positions;   /* by a word's offset, from 1 */
    uint64_t exact[COUNTS]; /* the last is all failures */
};

/* Over seeds. Errors are relative to the exact count. */
struct record {
    double runs, hits, covered, errors, squares;
};

/* Over counts. */
struct pool {
    struct record sum;
    double worst_bias; /* in standard errors */
    unsigned counts, runs, scans, met;
};

static struct pool pools[METHOD_EXHAUSTIVE][COUNT_OF(rules)];

static unsigned outcomes_of(unsigned count)
{
    return count == OUTCOME_COUNT ? FAILURES : 1U << count;
}

static bool scan_words(void *context, const struct word *words, size_t count)
{
    struct scanned *scanned = context;
    struct endings *endings = allocate(count, sizeof *endings);
    assert_true(engine_run(scanned->engine, scanned->space, words, count, endings, NULL));
    for (size_t i = 0; i < count; i++) {
        *LIST_ADD(scanned->endings) = endings[i];
        map_put(&scanned->positions, words[i].offset, scanned->endings.count);
        for (enum outcome outcome = OUTCOME_SDC; outcome < OUTCOME_COUNT; outcome++) {
            uint64_t coordinates =
                words[i].weight * count_bits(endings_with(&endings[i], words[i].bits, outcome));
            scanned->exact[outcome] += coordinates;
            scanned->exact[OUTCOME_COUNT] += coordinates;
        }
    }
    free(endings);
    return true;
}

static void scan(struct scanned *scanned, const char *name)
{
    const struct subject *subject = &scanned->study->subject;
    const struct space *space = &scanned->study->survey.spaces[scanned->space];
    scanned->engine = engine_create(subject, ENGINE_FAST);
    assert_true(subject->model->stream_classes(subject->target, scanned->space,
                                               &(struct word_sink){scan_words, scanned}, NULL));
    engine_destroy(scanned->engine);
    uint64_t *exact = scanned->exact;
    exact[OUTCOME_MASKED] = space->size - exact[OUTCOME_COUNT];
    char *row = format_text("%s\t%s\t%" PRIu64 "\t%" PRIu64 "\t%" PRIu64 "\t%" PRIu64 "\t%" PRIu64
                            "\t%" PRIu64 "\t%" PRIu64 "\n",
                            name, space->name, subject->golden.cycles, space->size,
                            exact[OUTCOME_MASKED], exact[OUTCOME_SDC], exact[OUTCOME_DETECTED],
                            exact[OUTCOME_CRASH], exact[OUTCOME_HANG]);
    assert_contains(buffer_text(&table), row);
    free(row);
}

static bool look_up(void *context, const struct word *words, size_t count, struct endings *endings)
{
    const struct scanned *scanned = context;
    for (size_t i = 0; i < count; i++)
        endings[i] = scanned->endings.items[map_get(&scanned->positions, words[i].offset) - 1];
    return true;
}

/* False if the space would be scanned. */
static bool take_sample(const struct study *study, struct scanned *scanned,
                        struct evidence *evidence)
{
    struct laboratory laboratory = {look_up, scanned};
    struct pilot pilot;
    evidence_clear(evidence);
    assert_true(pilot_take(study, scanned->space, evidence, &laboratory, &pilot));
    struct goal goal = goal_of(&study->sampling, evidence, &pilot);
    return !goal.scan && tally_draws(study, scanned->space, (struct draws){0, goal.samples},
                                     &laboratory, evidence);
}

static void note_estimate(struct record *record, struct estimate estimate, double exact)
{
    double error = exact > 0 ? estimate.value / exact - 1 : 0;
    record->runs++;
    record->hits += (double)estimate.samples;
    record->covered += estimate.low <= exact && exact <= estimate.high;
    record->errors += error;
    record->squares += error * error;
}

static void add_to_pool(struct pool *pool, const struct record *record)
{
    if (record->runs < SEEDS || record->hits < LEAST_HITS * record->runs)
        return;
    pool->counts++;
    pool->sum.runs += record->runs;
    pool->sum.covered += record->covered;
    pool->sum.errors += record->errors;
    pool->sum.squares += record->squares;
    pool->worst_bias = fmax(pool->worst_bias, fabs(record->errors) / sqrt(record->squares));
}

/* `real` is the space in the program's report for the first seed. */
static void measure(struct study *study, struct scanned *scanned, const json_t *real,
                    struct pool *pool)
{
    struct sampling *sampling = &study->sampling;
    struct record records[COUNTS] = {0};
    struct evidence evidence;
    assert_true(census_take(study, scanned->space, NULL, &evidence));
    for (sampling->seed = 1; sampling->seed <= SEEDS; sampling->seed++) {
        bool sampled = take_sample(study, scanned, &evidence);
        if (sampling->seed == 1) {
            struct estimate failures = estimate_count(&evidence, FAILURES);
            assert_int_equal(setting_boolean(real, "exact"), !sampled);
            assert_near(setting_number(real, "failures.high"),
                        sampled ? failures.high : (double)scanned->exact[OUTCOME_COUNT], 1e-6);
        }
        pool->scans += !sampled;
        if (!sampled)
            continue;
        pool->runs++;
        pool->met +=
            margin_reached(sampling, &evidence) <= sampling->margin + sampling->relative_margin;
        for (unsigned count = 0; count < COUNTS; count++)
            note_estimate(&records[count], estimate_count(&evidence, outcomes_of(count)),
                          (double)scanned->exact[count]);
    }
    for (unsigned count = 0; count < COUNTS; count++)
        add_to_pool(pool, &records[count]);
    free(evidence.strata);
}

static void study_case(struct study *study, const char *path, const char *setting)
{
    struct error error;
    if (!campaign_load(&study->job, path, (const char *[]){setting, NULL}, &error) ||
        !study_init(study, NULL, &error))
        give_up("%s", error.text);
}

static void measure_rule(struct scene *scene, const char *path, struct scanned *spaces,
                         unsigned method, size_t rule)
{
    char *setting = format_text("sampling={method: %s, %s}", method_names[method], rules[rule]);
    unlink("a.db");
    const json_t *report = run_json(
        upset(scene, "run", path, "--db=a.db", "--jobs=1", "--format=json", "--set", setting));
    const json_t *real = setting_at(json_array_get(setting_at(report, "campaigns"), 0), "spaces");
    struct study study = {0};
    study_case(&study, path, setting);
    for (unsigned i = 0; i < study.survey.space_count; i++)
        measure(&study, &spaces[i], json_array_get(real, i), &pools[method][rule]);
    study_finish(&study);
    free(setting);
}

static void measure_case(struct scene *scene, const char *name)
{
    char *path = format_text("%s/%s.yaml", folder, name);
    struct study study = {0};
    study_case(&study, path, NULL);
    struct scanned spaces[MOST_SPACES];
    for (unsigned i = 0; i < MOST_SPACES; i++)
        spaces[i] = (struct scanned){&study, i};
    for (unsigned i = 0; i < study.survey.space_count; i++)
        scan(&spaces[i], name);
    for (unsigned method = 0; method < METHOD_EXHAUSTIVE; method++)
        for (size_t rule = 0; rule < COUNT_OF(rules); rule++)
            measure_rule(scene, path, spaces, method, rule);
    for (unsigned i = 0; i < MOST_SPACES; i++) {
        free(spaces[i].endings.items);
        map_finish(&spaces[i].positions);
    }
    study_finish(&study);
    free(path);
}

/* Prints its row, and returns whether it is sound. `classes` is a ratio, and so has some bias. */
static bool judge(unsigned method, size_t rule)
{
    const struct pool *pool = &pools[method][rule];
    double runs = pool->sum.runs, coverage = pool->sum.covered / runs,
           bias = pool->sum.errors / runs;
    double met = (double)pool->met / pool->runs;
    bool margin = strstr(rules[rule], "margin") != NULL;
    printf("| `%s` | `%s` | %u | %.1f%% | %+.2f%% | %.4f | ", method_names[method], rules[rule],
           pool->counts, 100 * coverage, 100 * bias, pool->sum.squares / runs);
    if (margin)
        printf("%.1f%% | %.0f%% |\n", 100 * met, 100.0 * pool->scans / (pool->scans + pool->runs));
    else
        printf("| |\n");
    if (method == METHOD_CLASSES)
        return coverage >= 0.92;
    return pool->counts >= 40 && coverage >= 0.92 && coverage <= 0.99 && fabs(bias) < 0.01 &&
           pool->worst_bias < 4 && (!margin || met >= 0.95);
}

static void intervals_hold_the_truth(void **state)
{
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        measure_case(*state, cases[i]);
    bool sound = true;
    for (unsigned method = 0; method < METHOD_EXHAUSTIVE; method++)
        for (size_t rule = 0; rule < COUNT_OF(rules); rule++)
            sound &= judge(method, rule);
    assert_true(sound);
}

int main(int count, char **words)
{
    if (count != 2) {
        fprintf(stderr, "Usage: test_coverage FOLDER\n");
        return 2;
    }
    folder = words[1];
    char *path = format_text("%s/expected.tsv", folder);
    bool present = file_read(path, SIZE_MAX, &table, &(struct error){0});
    free(path);
    const struct CMUnitTest tests[] = {scene_test(intervals_hold_the_truth)};
    int status = present ? cmocka_run_group_tests(tests, NULL, NULL) : SKIPPED;
    buffer_finish(&table);
    return status;
}
