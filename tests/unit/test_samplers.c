/* The estimators of `live`, `classes` and strata against the papers, and the sizes of samples. */
#include "common/alloc.h"
#include "coordinator/analysis/precision.h"
#include "tests/support/check.h"

static void observe(struct stratum *stratum, bool failed, uint64_t samples, wide_count mass)
{
    tally_add(&stratum->tallies[failed ? OUTCOME_SDC : OUTCOME_MASKED],
              &(struct tally){samples, samples * mass, samples * mass * mass});
}

static struct estimate failures(enum method method, struct stratum *strata, size_t count)
{
    return estimate_count(&(struct evidence){method, 0.95, strata, count}, FAILURES);
}

/* 108 coordinates, and 8 classes of weight 7, of which 4 fail. */
static void schirmeier_figure_1(void **state)
{
    (void)state;
    static const struct {
        enum method method;
        uint64_t failed, masked, mass;
    } views[] = {{METHOD_EXHAUSTIVE, 28, 28, 1},
                 {METHOD_RAW, 28, 80, 1},
                 {METHOD_LIVE, 4, 4, 1},
                 {METHOD_CLASSES, 4, 4, 7}};
    for (size_t i = 0; i < COUNT_OF(views); i++) {
        struct stratum stratum = {108, 56, 8, 8 * 49};
        observe(&stratum, true, views[i].failed, views[i].mass);
        observe(&stratum, false, views[i].masked, views[i].mass);
        assert_near(failures(views[i].method, &stratum, 1).value, 28, 1e-12);
        struct evidence evidence = {views[i].method, 0.95, &stratum, 1};
        assert_near(estimate_count(&evidence, 1U << OUTCOME_MASKED).value / 108, 0.741, 5e-4);
    }
}

static void vallero_equations_5_to_8(void **state)
{
    (void)state;
    static const bool failed[] = {true, false, true, true, false};
    static const uint64_t weights[] = {10, 2, 5, 1, 22};
    struct stratum live = {5000, 1000, 125, 15350}, classes = live;
    for (size_t i = 0; i < COUNT_OF(failed); i++) {
        observe(&live, failed[i], 1, 1);
        observe(&classes, failed[i], 1, weights[i]);
    }
    assert_near(failures(METHOD_LIVE, &live, 1).value / 1000, 0.6, 1e-12);
    assert_near(failures(METHOD_LIVE, &live, 1).standard_error / 1000, 0.244949, 5e-7);
    assert_near(failures(METHOD_CLASSES, &classes, 1).value / 1000, 0.4, 1e-12);
    assert_near(failures(METHOD_CLASSES, &classes, 1).standard_error / 1000, 0.310544, 5e-7);
}

static void no_interval_has_zero_width(void **state)
{
    (void)state;
    for (enum method method = METHOD_RAW; method < METHOD_EXHAUSTIVE; method++)
        for (unsigned failed = 0; failed < 2; failed++) {
            struct stratum strata[] = {{900, 600, 100, 5000}, {400, 400, 400, 400}};
            for (size_t count = 1; count <= COUNT_OF(strata); count++) {
                observe(&strata[count - 1], failed, 50, 1);
                struct estimate seen = failures(method, strata, count);
                assert_true((failed ? seen.value - seen.low : seen.high - seen.value) > 30);
            }
        }
}

static void strata_add_up_by_their_sizes(void **state)
{
    (void)state;
    struct stratum strata[] = {{20000, 10000, 100}, {500}, {1000, 1000, 100}};
    observe(&strata[0], true, 10, 1);
    observe(&strata[0], false, 90, 1);
    assert_int_equal(failures(METHOD_LIVE, strata, 3).certainty, BOUNDED);
    observe(&strata[2], true, 80, 1);
    observe(&strata[2], false, 20, 1);
    struct estimate all = failures(METHOD_LIVE, strata, 3);
    assert_near(all.value, 1000 + 800, 1e-9);
    assert_near(all.standard_error, sqrt((1e8 * 0.09 + 1e6 * 0.16) / 99), 1e-9);
    /* Wilson gives 0.05523 to 0.17437 for 10 of 100, and 0.71117 to 0.86663 for 80. */
    assert_near(all.high, 1800 + hypot(743.7, 66.63), 0.1);
    /* Downwards, the variance reaches further: it is that of 178.98 samples of all 11,000. */
    assert_near(all.low, 11000 * wilson_interval(1800.0 / 11000, 178.98, 1.959964).low, 0.1);
    assert_true(all.low < 1800 - hypot(447.7, 88.83));
}

static struct goal goal(struct sampling sampling, struct stratum stratum, struct pilot pilot)
{
    return goal_of(&sampling, &(struct evidence){sampling.method, 0.95, &stratum, 1}, &pilot);
}

static void an_absolute_margin_holds_whatever_fails(void **state)
{
    (void)state;
    struct sampling sampling = {METHOD_RAW, .confidence = 0.95, .margin = 0.01,
                                .max_samples = 1000000};
    struct stratum full = {1000000, 1000000, 1000000}, sparse = {10000000, 1000000, 1000000};
    assert_int_equal(goal(sampling, full, (struct pilot){0}).samples, 9604);
    assert_in_range(goal(sampling, sparse, (struct pilot){0}).samples, 3458, 4300);
    assert_true(goal(sampling, (struct stratum){9000, 9000, 9000}, (struct pilot){0}).scan);

    sampling.method = METHOD_LIVE;
    sampling.margin = 0.002;
    uint64_t samples = goal(sampling, sparse, (struct pilot){0}).samples;
    assert_int_equal(samples, 2401);
    for (uint64_t failed = 0; failed <= samples; failed++) {
        struct stratum seen = sparse;
        observe(&seen, true, failed, 1);
        observe(&seen, false, samples - failed, 1);
        assert_true(margin_reached(&sampling, &(struct evidence){METHOD_LIVE, 0.95, &seen, 1}) <=
                    0.002);
    }
}

static void a_pilot_without_failures_meets_the_cap(void **state)
{
    (void)state;
    struct sampling sampling = {METHOD_LIVE, .confidence = 0.95, .relative_margin = 0.1,
                                .max_samples = 5000};
    struct stratum stratum = {1000000, 1000000, 1000000};
    struct evidence census = {METHOD_LIVE, 0.95, &stratum, 1};
    assert_int_equal(pilot_next_size(&sampling, &census, &(struct pilot){2000}), 4000);
    assert_int_equal(pilot_next_size(&sampling, &census, &(struct pilot){4000}), 0);
    struct goal capped = goal(sampling, stratum, (struct pilot){4000});
    assert_true(capped.capped);
    assert_int_equal(capped.samples, 5000);
    assert_true(goal(sampling, (struct stratum){1000000, 3000, 3000}, (struct pilot){2000}).scan);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(schirmeier_figure_1),
        cmocka_unit_test(vallero_equations_5_to_8),
        cmocka_unit_test(no_interval_has_zero_width),
        cmocka_unit_test(strata_add_up_by_their_sizes),
        cmocka_unit_test(an_absolute_margin_holds_whatever_fails),
        cmocka_unit_test(a_pilot_without_failures_meets_the_cap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
