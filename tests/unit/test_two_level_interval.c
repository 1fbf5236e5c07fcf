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

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(it_holds_the_truth_as_often_as_it_says)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
