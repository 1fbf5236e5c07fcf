/* Ratios of failure counts, and probabilities from upset rates. */
#include "common/alloc.h"
#include "coordinator/analysis/ratio.h"
#include "coordinator/analysis/risk.h"
#include "tests/support/check.h"
#include "tests/support/dice.h"

enum { SIZE = 1000000 };

static struct estimate exact(uint64_t count)
{
    return (struct estimate){EXACT,         count,         count,        count,
                             (double)count, (double)count, (double)count};
}

static struct estimate sampled(uint64_t hits, uint64_t samples)
{
    struct stratum stratum = {.size = SIZE, .live = SIZE};
    stratum.tallies[OUTCOME_SDC] = (struct tally){hits, hits, hits};
    stratum.tallies[OUTCOME_MASKED] =
        (struct tally){samples - hits, samples - hits, samples - hits};
    return estimate_count(&(struct evidence){METHOD_RAW, 0.95, &stratum, 1}, FAILURES);
}

static struct ratio ratio_between(struct estimate baseline, struct estimate hardened)
{
    return ratio_of(&(struct pair){baseline, hardened, true});
}

static void sync2_gets_worse_while_its_coverage_rises(void **state)
{
    (void)state;
    struct pair failures = {exact(85500000), exact(502000000)};
    uint64_t before = 313132ULL * 264 * 8, after = 10170140ULL * 496 * 8;
    struct ratio ratio = ratio_of(&failures);
    assert_near(ratio.value, 5.87, 0.005);
    assert_true(ratio.low == ratio.value && ratio.high == ratio.value);
    assert_int_equal(ratio.trend, TREND_MORE);
    assert_near(fault_coverage(&failures.baseline, before), 0.8707, 0.00005);
    assert_near(fault_coverage(&failures.hardened, after), 0.9876, 0.00005);
    assert_true(coverage_misleads(&failures, before, after));
    assert_false(coverage_misleads(&failures, before, before));
}

static void zeros_and_bounds_give_open_intervals(void **state)
{
    (void)state;
    struct ratio ratio = ratio_between(sampled(50, 1000), sampled(0, 1000));
    assert_true(ratio.value == 0 && ratio.low == 0 && ratio.high > 0.05 && ratio.high < 0.15);
    ratio = ratio_between(sampled(0, 1000), sampled(50, 1000));
    assert_true(isinf(ratio.value) && isinf(ratio.high) && ratio.low > 7 && ratio.low < 20);
    ratio = ratio_between(sampled(0, 1000), sampled(0, 1000));
    assert_true(isnan(ratio.value) && ratio.low == 0 && isinf(ratio.high));
    assert_int_equal(ratio.trend, TREND_UNKNOWN);
    assert_int_equal(ratio_between(exact(0), exact(0)).trend, TREND_SAME);
    assert_int_equal(ratio_between(exact(0), sampled(1, 1000)).trend, TREND_MORE);
    assert_int_equal(ratio_between(sampled(0, 1000), exact(0)).trend, TREND_UNKNOWN);
    assert_int_equal(ratio_between(exact(1ULL << 60), exact((1ULL << 60) - 1)).trend, TREND_FEWER);
    ratio = ratio_between(exact(100), (struct estimate){BOUNDED, 10, 10, 50, 10, 10, 50});
    assert_true(isnan(ratio.value) && ratio.low == 0.1 && ratio.high == 0.5);
}

enum coupling { APART, ALIKE, OPPOSED };

/* Two samples of programs with these many failures, whose draws are coupled. */
static struct pair draw_pair(struct dice *dice, const unsigned failures[2], unsigned samples,
                             enum coupling coupling)
{
    uint64_t hits[2] = {0};
    for (unsigned i = 0; i < samples; i++) {
        unsigned draw = dice_roll(dice, SIZE);
        unsigned other = coupling == APART   ? dice_roll(dice, SIZE)
                         : coupling == ALIKE ? draw
                                             : SIZE - 1 - draw;
        hits[0] += draw < failures[0];
        hits[1] += other < failures[1];
    }
    return (struct pair){sampled(hits[0], samples), sampled(hits[1], samples), coupling == APART};
}

static void intervals_hold_the_true_ratio(void **state)
{
    (void)state;
    enum { TRIALS = 2000 };
    static const unsigned cases[][2] = {
        {500000, 500000}, {300000, 60000}, {20000, 200000}, {8000, 4000}};
    struct dice dice = {1};
    for (enum coupling coupling = APART; coupling <= OPPOSED; coupling++)
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            double truth = (double)cases[i][1] / cases[i][0];
            unsigned held = 0;
            for (unsigned trial = 0; trial < TRIALS; trial++) {
                struct pair pair = draw_pair(&dice, cases[i], 500, coupling);
                struct ratio ratio = ratio_of(&pair);
                held += ratio.low <= truth && truth <= ratio.high;
            }
            print_message("coupling %d, ratio %g: %.1f%%\n", coupling, truth,
                          100.0 * held / TRIALS);
            assert_in_range(held, TRIALS * 93 / 100,
                            coupling == APART ? TRIALS * 98 / 100 : TRIALS);
        }
}

static void the_samples_asked_for_decide_four_times_in_five(void **state)
{
    (void)state;
    struct pair pair = {sampled(60, 200), sampled(50, 200), true};
    assert_int_equal(ratio_of(&pair).trend, TREND_UNKNOWN);
    unsigned needed = (unsigned)ratio_samples_needed(&pair, 200, 200, 0.95), decided = 0;
    struct dice dice = {2};
    for (unsigned trial = 0; trial < 1000; trial++) {
        pair = draw_pair(&dice, (unsigned[]){300000, 250000}, needed, APART);
        decided += ratio_of(&pair).trend == TREND_FEWER;
    }
    assert_in_range(decided, 750, 850);
}

static struct rates read_rates(const char *upset_rate, const char *clock)
{
    struct rates rates = {0};
    struct error error;
    assert_true(rates_read_upset_rate(upset_rate, &rates.fit_per_bit, &error));
    assert_true(rates_read_clock(clock, &rates.hertz, &error));
    return rates;
}

static void table_one_of_schirmeier(void **state)
{
    (void)state;
    struct rates rates = read_rates("0.057 FIT/Mbit", "1 GHz");
    double size = 1e9 * 0x1p23, expected = upsets_per_coordinate(rates) * size;
    assert_near(poisson_probability(expected, 0), 0.999999999999867, 1e-15);
    assert_near(poisson_probability(expected, 1), 1.328e-13, 0.0005e-13);
    assert_near(poisson_probability(expected, 2), 8.821e-27, 0.0005e-27);
    assert_near(poisson_probability(expected, 3), 3.905e-40, 0.0005e-40);
    assert_near(chance_of_a_fault(rates, size) / expected, 1, 1e-12);
    assert_near(chance_of_two_faults(rates, size) / (expected * expected / 2), 1, 1e-12);
    assert_false(two_faults_matter(rates, size / 100, size));
}

static void rates_give_fit_and_time_to_failure(void **state)
{
    (void)state;
    struct rates rates = read_rates("50 FIT/MB", "1000MHz");
    double one = 1 / upsets_per_coordinate(rates);
    assert_near(1 / one, 1.6557e-27, 0.00005e-27);
    /* A megabyte in which every flip fails has the raw rate. */
    assert_near(failures_in_time(rates, 0x1p23 * 700, 700), 50, 1e-12);
    assert_near(hours_to_failure(50), 2e7, 1e-6);
    assert_near(chance_of_two_faults(rates, one * 0.999), 1 - 1.999 * exp(-0.999), 1e-14);
    assert_near(chance_of_two_faults(rates, one * 3), 1 - 4 * exp(-3), 1e-14);
    assert_true(two_faults_matter(rates, one / 1000, one / 100));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sync2_gets_worse_while_its_coverage_rises),
        cmocka_unit_test(zeros_and_bounds_give_open_intervals),
        cmocka_unit_test(intervals_hold_the_true_ratio),
        cmocka_unit_test(the_samples_asked_for_decide_four_times_in_five),
        cmocka_unit_test(table_one_of_schirmeier),
        cmocka_unit_test(rates_give_fit_and_time_to_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
