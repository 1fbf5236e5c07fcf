#include "tests/bench/baseline.h"

#include <inttypes.h>
#include <math.h>
#include <time.h>

#include "common/log.h"
#include "common/setting.h"
#include "tests/bench/emulator.h"

enum { MISMATCHES_SHOWN = 5 };

struct injector {
    struct emulator *golden;
    struct emulator *snapshot; /* rolls along the golden run */
    struct emulator *quick;    /* runs the experiments */
    struct emulator *careful;  /* repeats the few that the quick one cannot judge */
    struct progress golden_end;
    uint64_t cycle_limit;
};

static bool run_golden(struct injector *injector, const struct subject *subject,
                       struct error *error)
{
    injector->golden = emulator_create(subject, CAREFUL, NULL, error);
    if (!injector->golden)
        return false;
    struct progress end = emulator_run(injector->golden, subject->golden_cycles);
    if (end.halt != HALT_EXIT || end.cycles != subject->golden_cycles)
        return failed(error,
                      "on Unicorn, the golden run does not exit after %" PRIu64
                      " cycles; docs/performance.md lists what the baseline lacks",
                      subject->golden_cycles);
    injector->golden_end = end;
    /* The nudge keeps a product that is a whole number from being rounded down. */
    injector->cycle_limit =
        (uint64_t)(setting_number(subject->settings, "outcomes.hang_after") * (double)end.cycles +
                   1e-7);
    return true;
}

static bool injector_init(struct injector *injector, const struct subject *subject,
                          struct error *error)
{
    if (!run_golden(injector, subject, error))
        return false;
    injector->snapshot = emulator_create(subject, CAREFUL, injector->golden, error);
    injector->quick = emulator_create(subject, QUICK, injector->golden, error);
    injector->careful = emulator_create(subject, CAREFUL, injector->golden, error);
    return injector->snapshot && injector->quick && injector->careful;
}

static void injector_finish(struct injector *injector)
{
    emulator_destroy(injector->careful);
    emulator_destroy(injector->quick);
    emulator_destroy(injector->snapshot);
    emulator_destroy(injector->golden);
}

static enum outcome judge(const struct progress *end, const struct progress *golden)
{
    if (end->halt == HALT_CRASH)
        return OUTCOME_CRASH;
    if (end->halt == HALT_LIMIT)
        return OUTCOME_HANG;
    if (end->halt == HALT_DETECTED || end->exit_status != golden->exit_status)
        return OUTCOME_DETECTED;
    if (end->output_differs || memcmp(end->written, golden->written, sizeof end->written) != 0)
        return OUTCOME_SDC;
    return end->corrected ? OUTCOME_CORRECTED : OUTCOME_MASKED;
}

static struct progress inject(const struct injector *injector, struct emulator *emulator,
                              const struct trial *trial)
{
    emulator_restore(emulator, injector->snapshot);
    emulator_flip(emulator, trial);
    return emulator_run(emulator, injector->cycle_limit);
}

static enum outcome run_trial(const struct injector *injector, const struct trial *trial)
{
    struct progress end = inject(injector, injector->quick, trial);
    if (end.halt == HALT_UNSURE || (end.halt != HALT_LIMIT && end.cycles > injector->cycle_limit))
        end = inject(injector, injector->careful, trial);
    return judge(&end, &injector->golden_end);
}

static double cpu_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void check_outcome(const struct trial *trial, enum outcome outcome,
                          struct baseline *baseline)
{
    if (outcome != trial->stored && baseline->mismatches++ < MISMATCHES_SHOWN)
        log_message("bit %u of location 0x%" PRIx32 ", flipped before cycle %" PRIu64
                    ": upset has %s, and Unicorn has %s",
                    trial->bit, trial->location, trial->cycle, outcome_name(trial->stored),
                    outcome_name(outcome));
}

/* Checking the ends of regions that are not whole pages takes a hook on every access. The baseline
 * is not made to pay for that: the careful run gives the outcome, and the shorter run the time. */
static enum outcome check_bounds(const struct injector *injector, const struct trial *trial,
                                 double *seconds)
{
    double began = cpu_seconds();
    struct progress end = inject(injector, injector->careful, trial);
    *seconds = fmin(*seconds, cpu_seconds() - began);
    return judge(&end, &injector->golden_end);
}

/* A trial runs twice, and only the second time counts. Translating code and moving the snapshot
 * are paid about once in a whole campaign, so a sample must not multiply them. */
static void time_trials(const struct injector *injector, const struct subject *subject,
                        struct baseline *baseline)
{
    double sum = 0, squares = 0;
    for (size_t i = 0; i < subject->trials.count; i++) {
        const struct trial *trial = &subject->trials.items[i];
        emulator_run(injector->snapshot, trial->cycle);
        run_trial(injector, trial);
        double began = cpu_seconds();
        enum outcome outcome = run_trial(injector, trial);
        double seconds = cpu_seconds() - began;
        if (!emulator_has_whole_pages(injector->quick))
            outcome = check_bounds(injector, trial, &seconds);
        sum += seconds;
        squares += seconds * seconds;
        check_outcome(trial, outcome, baseline);
    }
    double count = (double)subject->trials.count, all = (double)subject->experiments;
    double mean = sum / count, variance = fmax(squares / count - mean * mean, 0);
    baseline->seconds = all * mean;
    baseline->standard_error = all * sqrt(variance / count * (1 - count / all));
}

bool baseline_measure(const struct subject *subject, struct baseline *baseline, struct error *error)
{
    struct injector injector = {0};
    *baseline = (struct baseline){0};
    bool ok = injector_init(&injector, subject, error);
    if (ok)
        time_trials(&injector, subject, baseline);
    injector_finish(&injector);
    return ok;
}
