#include "coordinator/dispatch/forecast/forecast.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

#include "common/process.h"
#include "coordinator/dispatch/forecast/rehearsal.h"
#include "coordinator/dispatch/running/passes.h"
#include "coordinator/dispatch/running/recorder.h"
#include "coordinator/dispatch/running/sums.h"
#include "coordinator/plan/pilot.h"
#include "coordinator/store/campaigns.h"
#include "coordinator/store/results.h"

enum { MOST_WRITTEN_WORDS = 1 << 17 }; /* of a scan */
static const double LONGEST_PILOT = 10;

/* Times are seconds of a processor. */
struct cost {
    double seconds, bytes;
};

struct forecast {
    struct recorder recorder;
    struct engine *engine;
    unsigned workers;
    bool leased; /* an earlier space had experiments */
    double workers_seconds;
    struct cost coordinator;
};

/* One space on its way to a forecast. */
struct space_work {
    struct forecast *forecast;
    unsigned index;
    struct stored_space *space;
    struct goal goal;
    double pilot_deadline;
    uint64_t pilot_experiments;
    bool pilot_cut;
    struct sample sample;
    struct excerpt excerpt;
    struct rehearsal rehearsal;
};

static struct cost meter(const struct forecast *forecast)
{
    return (struct cost){process_busy_seconds(), (double)store_bytes(forecast->recorder.store)};
}

/* Charges the coordinator so many times with what it has used since a reading of the meter. */
static void charge(struct forecast *forecast, struct cost since, double times)
{
    struct cost now = meter(forecast);
    forecast->coordinator.seconds += (now.seconds - since.seconds) * times;
    forecast->coordinator.bytes += (now.bytes - since.bytes) * times;
}

static bool pilot_has_time(void *context)
{
    return process_now() < ((const struct space_work *)context)->pilot_deadline;
}

static bool run_pilot(void *context, const struct word *words, size_t count,
                      struct endings *endings)
{
    struct space_work *work = context;
    for (size_t i = 0; i < count; i++)
        work->pilot_experiments += count_bits(words[i].bits);
    return !count || engine_run(work->forecast->engine, work->index, words, count, endings,
                                &(struct pulse){pilot_has_time, work});
}

/* Without a whole pilot, only the cap is known. */
static void choose_goal(struct space_work *work)
{
    const struct study *study = work->forecast->recorder.study;
    struct evidence *census = &work->space->evidence;
    struct pilot pilot = {0};
    work->pilot_deadline = process_now() + LONGEST_PILOT;
    work->pilot_cut =
        census->method != METHOD_EXHAUSTIVE &&
        !pilot_take(study, work->index, census,
                    &(struct laboratory){run_pilot, work, &(struct pulse){pilot_has_time, work}},
                    &pilot);
    uint64_t cap = study->sampling.max_samples;
    work->goal = work->pilot_cut ? (struct goal){scan_is_cheaper(census, cap), .samples = cap}
                                 : goal_of(&study->sampling, census, &pilot);
    if (work->goal.scan) {
        census->method = METHOD_EXHAUSTIVE;
        work->goal.samples = work->pilot_experiments = 0;
    }
}

static void take_excerpt(struct space_work *work)
{
    const struct study *study = work->forecast->recorder.study;
    uint64_t classes = evidence_whole(&work->space->evidence).classes, wanted = work->goal.samples;
    struct cost start = meter(work->forecast);
    if (!wanted) {
        excerpt_of_scan(&work->excerpt, study, work->index, classes);
        charge(work->forecast, start, 1);
        return;
    }
    struct draws draws = passes_next_draws(0, wanted, study->survey.space_count);
    sample_init(&work->sample, study, work->index, &work->space->evidence, draws, NULL);
    excerpt_of_sample(&work->excerpt, &work->sample, wanted, classes);
    charge(work->forecast, start, (double)wanted / (double)draws.end);
}

/* For its size alone: a word that was not run borrows the endings of some that were. */
static void write_words(struct space_work *work)
{
    const struct recorder *recorder = &work->forecast->recorder;
    const struct excerpt *excerpt = &work->excerpt;
    size_t stride = work->goal.scan ? excerpt->words.count / MOST_WRITTEN_WORDS + 1 : 1;
    uint64_t written = 0;
    assert(work->rehearsal.endings.count);
    struct sums sums;
    sums_init(&sums, recorder->study, work->index, &work->space->evidence);
    struct cost start = meter(work->forecast);
    for (size_t i = 0; i < excerpt->words.count; i += stride) {
        const struct word *word = &excerpt->words.items[i];
        struct endings endings = {0};
        for (uint32_t bits = word->bits; bits; bits &= bits - 1)
            endings_set(&endings, lowest_bit(bits),
                        work->rehearsal.endings.items[written++ % work->rehearsal.endings.count]);
        store_add_word(recorder->store, work->space->id, word, &endings, 1);
        if (work->goal.scan)
            sums_add_scanned(&sums, word, &endings);
    }
    charge(work->forecast, start,
           (double)(excerpt->whole + work->pilot_experiments) / fmax((double)written, 1));
    /* Sums are by instruction and place, so more words add few. */
    start = meter(work->forecast);
    sums_write(&sums, recorder->store, recorder->campaign, work->space);
    charge(work->forecast, start, 1);
    sums_finish(&sums);
}

/* The last round stands for all that follow it. */
static void write_rounds(struct space_work *work)
{
    uint64_t drawn = work->sample.draws.end, wanted = work->goal.samples;
    for (struct draws round = {0}; round.end < drawn;) {
        round = (struct draws){round.end, sample_round_end(round.end, wanted)};
        struct cost start = meter(work->forecast);
        recorder_write_round(&work->forecast->recorder,
                             &(struct round){work->index, &work->sample, round});
        uint64_t end = round.end == drawn ? wanted : round.end;
        charge(work->forecast, start,
               (double)(end - round.first) / (double)(round.end - round.first));
    }
}

/* Besides the experiments, workers pay for warming up, and for checking each other. */
static void charge_workers(struct forecast *forecast, const struct rehearsal *rehearsal,
                           double experiments)
{
    double workers = forecast->workers, early = (double)rehearsal->early_experiments;
    double warming = fmax(0, rehearsal->early_seconds - early * rehearsal->seconds_each);
    double first_leases = forecast->leased ? 0 : workers * rehearsal->first_lease;
    double checked =
        workers > 1 ? fmin(experiments, first_leases + experiments / LEASES_CHECK_EVERY) : 0;
    forecast->workers_seconds += (experiments + checked) * rehearsal->seconds_each +
                                 fmin(workers, ceil(experiments / early)) * warming;
    forecast->leased = true;
}

static void run_excerpt(struct space_work *work)
{
    struct forecast *forecast = work->forecast;
    struct rehearsal *rehearsal = &work->rehearsal;
    *rehearsal = (struct rehearsal){forecast->recorder.study, forecast->engine, work->index,
                                    forecast->recorder.store, work->space->id};
    double before = meter(forecast).bytes;
    rehearse(rehearsal, &work->excerpt);
    double experiments = (double)(work->excerpt.whole + work->pilot_experiments);
    charge_workers(forecast, rehearsal, experiments);
    forecast->coordinator.bytes +=
        (meter(forecast).bytes - before) * experiments / (double)rehearsal->endings.count;
    write_words(work);
}

static json_t *forecast_space(struct forecast *forecast, unsigned index)
{
    struct space_work work = {forecast, index, &forecast->recorder.spaces.items[index]};
    double before = forecast->workers_seconds;
    choose_goal(&work);
    take_excerpt(&work);
    if (work.excerpt.experiments)
        run_excerpt(&work);
    write_rounds(&work);
    struct stratum all = evidence_whole(&work.space->evidence);
    uint64_t experiments = work.excerpt.whole + work.pilot_experiments;
    json_t *about = json_pack(
        "{ss sI sI sI ss so? sI sb sb sI sf}", "space", work.space->name, "size",
        (json_int_t)all.size, "live", (json_int_t)all.live, "classes", (json_int_t)all.classes,
        "method", method_names[work.space->evidence.method], "samples",
        work.goal.scan ? NULL : json_integer((json_int_t)work.goal.samples), "experiments",
        (json_int_t)experiments, "experiments_exact",
        work.excerpt.counted && !work.pilot_experiments && !work.pilot_cut, "pilot_cut_short",
        work.pilot_cut, "experiments_timed", (json_int_t)work.rehearsal.endings.count,
        "worker_seconds", forecast->workers_seconds - before);
    free(work.rehearsal.endings.items);
    free(work.excerpt.words.items);
    sample_finish(&work.sample);
    return about;
}

/* All that comes before the first experiment. */
static void set_up(struct forecast *forecast)
{
    struct recorder *recorder = &forecast->recorder;
    const struct study *study = recorder->study;
    recorder->campaign = store_add_campaign(recorder->store, &study->job);
    store_keep_golden(recorder->store, recorder->campaign, &study->subject.golden, &study->survey);
    for (unsigned i = 0; i < study->survey.space_count; i++) {
        struct evidence census;
        census_take(study, i, NULL, &census);
        store_add_space(recorder->store, recorder->campaign, &study->survey.spaces[i], &census);
        free(census.strata);
    }
    recorder_load(recorder);
    forecast->coordinator.bytes = meter(forecast).bytes;
}

/* Each worker repeats the golden run, and makes an engine. */
static void start_workers(struct forecast *forecast)
{
    const struct study *study = forecast->recorder.study;
    double start = process_busy_seconds();
    forecast->engine = engine_create(&study->subject, study->job.engine);
    forecast->workers_seconds =
        forecast->workers * (study->golden_seconds + process_busy_seconds() - start);
}

/* The coordinator works beside the workers. More workers than cores are taken to be elsewhere. */
static double seconds_of_work(const struct forecast *forecast)
{
    unsigned workers = forecast->workers;
    double own = forecast->coordinator.seconds, theirs = forecast->workers_seconds;
    double shared = workers <= process_cores() ? (own + theirs) / process_cores() : 0;
    return fmax(fmax(own, theirs / workers), shared);
}

json_t *forecast_campaign(struct study *study, unsigned workers, struct error *error)
{
    double start = process_busy_seconds();
    struct store *store = study_init(study, NULL, error) ? store_open_scratch(error) : NULL;
    if (!store)
        return NULL;
    struct forecast forecast = {{store, .study = study}, .workers = workers};
    store_begin(store);
    set_up(&forecast);
    double setting_up = process_busy_seconds() - start;
    start_workers(&forecast);
    json_t *spaces = json_array();
    for (unsigned i = 0; i < forecast.recorder.spaces.count && store_is_sound(store); i++)
        json_array_append_new(spaces, forecast_space(&forecast, i));
    json_t *figures =
        json_pack("{ss ss sI so sI sf sf sf sI}", "campaign",
                  setting_text(study->job.settings, "name"), "model", study->subject.model->name,
                  "golden_cycles", (json_int_t)study->subject.golden.cycles, "spaces", spaces,
                  "workers", (json_int_t)workers, "worker_seconds", forecast.workers_seconds,
                  "coordinator_seconds", setting_up + forecast.coordinator.seconds, "seconds",
                  setting_up + seconds_of_work(&forecast), "database_bytes",
                  (json_int_t)fmin(forecast.coordinator.bytes, 0x1p62));
    if (!store_commit(store, error)) {
        json_decref(figures);
        figures = NULL;
    }
    engine_destroy(forecast.engine);
    recorder_finish(&forecast.recorder);
    store_close(store);
    return figures;
}
