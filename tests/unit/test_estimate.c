/* The estimators of `raw` and `exhaustive`, against values from the literature and from algebra. */
#include "common/alloc.h"
#include "coordinator/analysis/estimate.h"
#include "tests/support/check.h"
#include "tests/support/dice.h"

enum { SDC = 1 << OUTCOME_SDC, MASKED = 1 << OUTCOME_MASKED, HANG = 1 << OUTCOME_HANG };

static struct tally unweighted(uint64_t samples)
{
    return (struct tally){samples, samples, samples};
}

static struct estimate count(enum method method, struct stratum stratum, unsigned outcomes)
{
    return estimate_count(&(struct evidence){method, 0.95, &stratum, 1}, outcomes);
}

static void quantiles_match_the_tables(void **state)
{
    (void)state;
    assert_near(normal_quantile(0.90), 1.644853627, 1e-9);
    assert_near(normal_quantile(0.95), 1.959963985, 1e-9);
    assert_near(normal_quantile(0.99), 2.575829304, 1e-9);
}

/* Textbook examples, to four places. */
static void wilson_matches_known_intervals(void **state)
{
    (void)state;
    static const struct {
        double hits, samples, low, high;
    } known[] = {
        {81, 263, 0.2553, 0.3662}, {15, 148, 0.0624, 0.1605}, {0, 20, 0, 0.1611},
        {1, 29, 0.0061, 0.1718},   {20, 20, 0.8389, 1},
    };
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        struct interval interval = wilson_interval(known[i].hits / known[i].samples,
                                                   known[i].samples, normal_quantile(0.95));
        assert_near(interval.low, known[i].low, 5e-5);
        assert_near(interval.high, known[i].high, 5e-5);
    }
}

static void raw_samples_scale_to_the_whole_space(void **state)
{
    (void)state;
    struct stratum stratum = {.size = 2630000, .live = 2000000};
    stratum.tallies[OUTCOME_SDC] = unweighted(81);
    stratum.tallies[OUTCOME_CRASH] = unweighted(19);
    stratum.tallies[OUTCOME_MASKED] = unweighted(163);
    struct estimate sdc = count(METHOD_RAW, stratum, SDC);
    assert_int_equal(sdc.certainty, ESTIMATED);
    assert_int_equal(sdc.samples, 81);
    assert_near(sdc.value, 810000, 0);
    assert_near(sdc.low, 0.2553 * 2630000, 132);
    assert_near(sdc.high, 0.3662 * 2630000, 132);
    assert_near(sdc.standard_error, 2630000 * sqrt(81.0 * 182 / 262) / 263, 1e-6);
    assert_near(count(METHOD_RAW, stratum, FAILURES).value, 1000000, 0);
    assert_near(count(METHOD_RAW, stratum, MASKED).value, 1630000, 0);

    struct estimate unseen = count(METHOD_RAW, stratum, HANG);
    double z = normal_quantile(0.95);
    assert_near(unseen.value + unseen.low, 0, 0);
    assert_near(unseen.high, 2630000 * z * z / (263 + z * z), 1e-6);
}

static void no_samples_give_only_bounds(void **state)
{
    (void)state;
    struct estimate failures = count(METHOD_RAW, (struct stratum){1000, 300}, FAILURES);
    assert_int_equal(failures.certainty, BOUNDED);
    assert_int_equal(failures.least, 0);
    assert_int_equal(failures.most, 300);
}

static void a_scan_is_bounded_until_it_is_exact(void **state)
{
    (void)state;
    const uint64_t huge = (1ULL << 62) + 1; /* more digits than a double has */
    struct stratum stratum = {.size = huge + 100, .live = huge + 30};
    stratum.tallies[OUTCOME_SDC] = unweighted(huge);
    struct estimate sdc = count(METHOD_EXHAUSTIVE, stratum, SDC);
    assert_int_equal(sdc.certainty, BOUNDED);
    assert_int_equal(sdc.least, huge);
    assert_int_equal(sdc.most, huge + 30);

    stratum.tallies[OUTCOME_MASKED] = unweighted(30);
    sdc = count(METHOD_EXHAUSTIVE, stratum, SDC);
    assert_int_equal(sdc.certainty, EXACT);
    assert_int_equal(sdc.most, huge);
    assert_int_equal(count(METHOD_EXHAUSTIVE, stratum, MASKED).least, 100);
}

/* Alike blocks with few failures each are the hardest case for adding up their intervals. */
static void many_small_blocks_hold_the_truth(void **state)
{
    (void)state;
    enum { BLOCKS = 31, SIZE = 1000, TRIALS = 1000 };
    static const struct {
        unsigned samples, failing;
    } cases[] = {{1, 500}, {3, 500}, {10, 100}, {32, 30}, {300, 5}, {32, 970}};
    struct dice dice = {1};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        unsigned held = 0;
        for (unsigned trial = 0; trial < TRIALS; trial++) {
            struct stratum strata[BLOCKS];
            for (unsigned block = 0; block < BLOCKS; block++) {
                unsigned hits = 0;
                for (unsigned draw = 0; draw < cases[i].samples; draw++)
                    hits += dice_roll(&dice, SIZE) < cases[i].failing;
                strata[block] = (struct stratum){
                    SIZE, SIZE,
                    .tallies = {[OUTCOME_SDC] = unweighted(hits),
                                [OUTCOME_MASKED] = unweighted(cases[i].samples - hits)}};
            }
            struct estimate sdc =
                estimate_count(&(struct evidence){METHOD_LIVE, 0.95, strata, BLOCKS}, SDC);
            held += sdc.low <= BLOCKS * cases[i].failing && BLOCKS * cases[i].failing <= sdc.high;
        }
        print_message("%u samples a block, %u of %u fail: %u of %u intervals hold\n",
                      cases[i].samples, cases[i].failing, SIZE, held, TRIALS);
        assert_in_range(held, 930, 990);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quantiles_match_the_tables),
        cmocka_unit_test(wilson_matches_known_intervals),
        cmocka_unit_test(raw_samples_scale_to_the_whole_space),
        cmocka_unit_test(many_small_blocks_hold_the_truth),
        cmocka_unit_test(no_samples_give_only_bounds),
        cmocka_unit_test(a_scan_is_bounded_until_it_is_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
