/* How often the interval of a two-level rate holds the true rate. */
#include "coordinator/analysis/estimate.h"
#include "coordinator/analysis/two_level.h"
#include "tests/support/check.h"
#include "tests/support/dice.h"

enum { PAIRS = 14, TRIALS = 1000 };

static unsigned count_hits(struct dice *dice, unsigned per_mille, unsigned samples)
{
    struct term terms[PAIRS];
    const term_list list = {terms, PAIRS};
    double z = normal_quantile(0.95);
    unsigned hits = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        double truth = 0;
        for (unsigned i = 0; i < PAIRS; i++) {
            double seen = 0;
            for (unsigned sample = 0; sample < samples; sample++)
                seen += dice_roll(dice, 1000) < per_mille;
            struct interval interval = wilson_interval(seen / samples, samples, z);
            terms[i] = (struct term){{"IADD", "1-bit"},
                                     0.1,
                                     1 + i % 4,
                                     true,
                                     {{seen / samples, interval.low, interval.high}}};
            truth += 2 * terms[i].share * terms[i].rate * per_mille / 1000;
        }
        struct figure rate = two_level_rate(&list, 2, EFFECT_SDC, NULL);
        hits += rate.low <= truth && truth <= rate.high;
    }
    return hits;
}

static void it_holds_the_truth_as_often_as_it_says(void **state)
{
    (void)state;
    static const unsigned cases[][2] = {{10, 100}, {50, 30}, {300, 30}, {300, 500}, {950, 100}};
    struct dice dice = {1};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        unsigned hits = count_hits(&dice, cases[i][0], cases[i][1]);
        print_message("%u per mille, %u samples: %u of %d\n", cases[i][0], cases[i][1], hits,
                      TRIALS);
        assert_in_range(hits, 930, TRIALS - 1);
    }
}

/* Of 100 samples, all were SDCs: the rate cannot be above that of the IPA-only model. */
static void it_leaves_out_what_cannot_be(void **state)
{
    (void)state;
    struct interval interval = wilson_interval(1, 100, normal_quantile(0.95));
    struct term term = {{"LDS", "1-bit"}, 0.5, 4, true, {{1, interval.low, interval.high}}};
    const term_list list = {&term, 1};
    struct figure rate = two_level_rate(&list, 3, EFFECT_SDC, NULL);
    assert_near(rate.high, two_level_ipa_only(&list, 3), 1e-12);
    assert_near(rate.low, 6 * interval.low, 1e-12);

    /* No sample crashed, but what always crashes is certain. */
    interval = wilson_interval(0, 100, normal_quantile(0.95));
    struct term terms[] = {
        {{"BRA", "1-bit"}, 0.5, 4, true, {[EFFECT_DUE] = {0, interval.low, interval.high}}},
        {{"BRA", "crash"}, 0.5, 2, true, {[EFFECT_DUE] = {1, 1, 1}}},
    };
    rate = two_level_rate(&(term_list){terms, 2}, 3, EFFECT_DUE, NULL);
    assert_near(rate.low, 3, 1e-12);
    assert_near(rate.high, 3 + 6 * interval.high, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_holds_the_truth_as_often_as_it_says),
        cmocka_unit_test(it_leaves_out_what_cannot_be),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
