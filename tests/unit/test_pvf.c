/* The performance vulnerability factor: the figures of Hardy et al., and enumeration. */
#include "coordinator/analysis/pvf_bounds.h"
#include "tests/support/check.h"
#include "tests/support/dice.h"

static struct array_map map_of(bool is_cache, uint64_t bits, size_t entries, size_t width,
                               const double *counts)
{
    struct array_map map = {copy_text("array"), is_cache, entries, bits, width, .overhead = 60};
    for (size_t entry = 0; entry < entries; entry++)
        memcpy(array_map_add_row(&map, entry), &counts[entry * width], width * sizeof *counts);
    return map;
}

static struct array_map figure_3(void)
{
    return map_of(
        true, 558, 4, 4,
        (double[]){120, 100, 110, 60, 150, 140, 110, 55, 180, 134, 80, 50, 220, 200, 100, 30});
}

static struct array_map figure_2(uint64_t bits)
{
    return map_of(false, bits, 4, 2, (double[]){30, 12, 6, 47, 23, 30, 15, 15});
}

static void assert_digits(double value, double expected, int digits)
{
    assert_near(value, expected, expected * pow(10, -digits));
}

static void the_fault_maps_of_figures_2_and_3(void **state)
{
    (void)state;
    struct array_map cache = figure_3(), predictor = figure_2(1), counters = figure_2(2);
    const struct entry_fault blocks[] = {{0, 1}, {2, 3}, {3, 2}};
    assert_near(pvf_failures_of_faults(&cache, blocks, 3, 0), 454, 0);
    assert_near(pvf_failures_of_faults(&cache, blocks, 3, 1), 80 + 50 + 30, 0);
    const struct entry_fault cells[] = {{1, .stuck_at_one = true}, {2}};
    assert_near(pvf_failures_of_faults(&predictor, cells, 2, 0), 36, 0);
    const struct entry_fault both[] = {{1, .cell = 0}, {1, .cell = 1, .stuck_at_one = true}};
    assert_near(pvf_failures_of_faults(&counters, both, 2, 0), 6, 0);
    array_map_finish(&cache);
    array_map_finish(&predictor);
    array_map_finish(&counters);
}

static void expected_values_are_the_known_ones(void **state)
{
    (void)state;
    struct array_map cache = figure_3(), counters = figure_2(2);
    const double misses[] = {547.519772, 357.763995}, factors[] = {0.24727808, 0.17672326};
    for (unsigned spares = 0; spares < 2; spares++) {
        double expected = pvf_expected_failures(&cache, (struct process){1e-3, spares});
        assert_near(expected, misses[spares], 5e-7);
        assert_near(pvf_of_slowdown(expected * 60 / 100000), factors[spares], 5e-9);
    }
    assert_near(pvf_expected_failures(&cache, (struct process){0}), 0, 0);
    assert_near(pvf_expected_failures(&cache, (struct process){1, 2}), 1839, 1e-9);
    assert_digits(pvf_expected_failures(&counters, (struct process){0.1}), 178 * 0.19 / 2, 14);
    struct array_map l2 = {NULL, true, 4096, 558, 8}, gshare = {NULL, false, 32768, 2, 2};
    assert_near(pvf_faulty_cells(&l2, 1e-3), 18000, 500);
    assert_near(pvf_faulty_cells(&gshare, 1e-3), 65, 1);
    array_map_finish(&cache);
    array_map_finish(&counters);
}

/* At 1e-15 only the first term of each series counts, to about twelve digits. */
static void tiny_probabilities_lose_no_accuracy(void **state)
{
    (void)state;
    struct array_map cache = figure_3(), counters = figure_2(2);
    const struct process process = {1e-15};
    const double block = 558e-15, last_hits[] = {60, 55, 50, 30};
    assert_digits(pvf_entry_fails(1e-15, 558), block, 12);
    assert_digits(pvf_expected_failures(&cache, process), 195 * 4 * block, 11);
    assert_digits(pvf_expected_failures(&cache, (struct process){1e-15, 1}),
                  195 * 10 * block * block, 11);
    assert_digits(pvf_expected_failures(&counters, process), 178e-15, 13);
    assert_digits(pvf_of_slowdown(1e-20), 1e-20, 15);
    double mean = 0;
    for (size_t set = 0; set < 4; set++)
        mean += 4 * block * last_hits[set] * 60 / (1000 + last_hits[set] * 60);
    struct transform transform = pvf_transform(&cache, process, 1000);
    assert_digits(pvf_mean_over_chips(&transform), mean, 9);
    for (enum bound bound = 0; bound < BOUND_COUNT; bound++) {
        distribution chips = pvf_bound(&cache, process, 2, bound);
        assert_digits(distribution_beyond(&chips, 0), 16 * block, 10);
        assert_near(distribution_exceeded_by(&chips, 3e-12), 55 * 60, 0);
        assert_near(distribution_exceeded_by(&chips, 1e-3), 0, 0);
        free(chips.items);
    }
    array_map_finish(&cache);
    array_map_finish(&counters);
}

static struct array_map random_map(struct dice *dice, bool is_cache)
{
    double counts[16];
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        counts[i] = dice_roll(dice, 4) ? dice_roll(dice, 1U << dice_roll(dice, 20)) : 0;
    size_t width = is_cache ? 1 + dice_roll(dice, 3) : 2 + 2 * dice_roll(dice, 2);
    struct array_map map =
        map_of(is_cache, is_cache ? 9 : 2, 1 + dice_roll(dice, 3), width, counts);
    map.overhead = (1 + dice_roll(dice, 400)) / 4.0;
    return map;
}

/* Section 3.6's cases of one entry, worked out without the code under test. */
static distribution cases_of(const struct array_map *map, size_t entry, struct process process)
{
    distribution cases = {0};
    const double *row = &map->counts.items[entry * map->width];
    double works = pow(1 - process.pfail, (double)map->bits);
    if (!map->is_cache) {
        *LIST_ADD(cases) = (struct mass){0, works};
        for (size_t i = 0; i < map->width; i++)
            *LIST_ADD(cases) = (struct mass){row[i], (1 - works) / (double)map->width};
        return cases;
    }
    size_t blocks = map->width + process.spares;
    for (size_t i = 0; i <= blocks; i++)
        *LIST_ADD(cases) = (struct mass){0};
    for (unsigned faulty = 0; faulty < 1U << blocks; faulty++) {
        size_t left = blocks - (size_t)__builtin_popcount(faulty);
        cases.items[left].chance +=
            pow(works, (double)left) * pow(1 - works, (double)(blocks - left));
    }
    for (size_t left = 0; left < map->width; left++)
        for (size_t way = left; way < map->width; way++)
            cases.items[left].value += row[way];
    return cases;
}

static int compare_masses(const void *a, const void *b)
{
    const struct mass *left = a, *right = b;
    return (left->value > right->value) - (left->value < right->value);
}

/* Every chip that two arrays can make. */
static distribution enumerate(const struct array_map *maps, struct process process)
{
    distribution chips = {0};
    *LIST_ADD(chips) = (struct mass){0, 1};
    for (const struct array_map *map = maps; map < maps + 2; map++)
        for (size_t entry = 0; entry < map->entries; entry++) {
            distribution cases = cases_of(map, entry, process), next = {0};
            for (size_t i = 0; i < chips.count; i++)
                for (size_t j = 0; j < cases.count; j++)
                    *LIST_ADD(next) =
                        (struct mass){chips.items[i].value + cases.items[j].value * map->overhead,
                                      chips.items[i].chance * cases.items[j].chance};
            free(cases.items);
            free(chips.items);
            chips = next;
        }
    if (chips.count)
        qsort(chips.items, chips.count, sizeof *chips.items, compare_masses);
    return chips;
}

static distribution bound_of_both(const struct array_map *maps, struct process process,
                                  unsigned alpha, enum bound bound)
{
    distribution parts[] = {pvf_bound(&maps[0], process, alpha, bound),
                            pvf_bound(&maps[1], process, alpha, bound)};
    distribution sum = pvf_bound_of_sum(parts, 2, alpha, bound);
    free(parts[0].items);
    free(parts[1].items);
    return sum;
}

/* A chip passes at most four clusterings, and each moves it by less than one unit of the last digit
 * kept. So the bounds are close as well as safe. */
static void check_bounds(const struct array_map *maps, struct process process, unsigned alpha,
                         const distribution *exact)
{
    distribution lower = bound_of_both(maps, process, alpha, BOUND_LOWER);
    distribution upper = bound_of_both(maps, process, alpha, BOUND_UPPER);
    double beyond = 0, slack = pow(1 + pow(10, 1.0 - alpha), 4);
    for (size_t i = exact->count; i--;) {
        beyond += i + 1 < exact->count ? exact->items[i + 1].chance : 0;
        double cycles = exact->items[i].value;
        if (i + 1 < exact->count && exact->items[i + 1].value == cycles)
            continue;
        assert_true(distribution_beyond(&lower, cycles) <= beyond * (1 + 1e-9));
        assert_true(distribution_beyond(&upper, cycles) >= beyond * (1 - 1e-9));
        assert_true(distribution_beyond(&upper, cycles * slack) <= beyond + 1e-12);
        assert_true(distribution_beyond(&lower, cycles / slack) >= beyond - 1e-12);
    }
    assert_near(distribution_beyond(&lower, -1), 1, 1e-12);
    double rare = distribution_exceeded_by(exact, 1e-3);
    assert_true(distribution_exceeded_by(&lower, 1e-3) <= rare);
    assert_true(distribution_exceeded_by(&upper, 1e-3) >= rare);
    free(lower.items);
    free(upper.items);
}

static void check_means(const struct array_map *maps, struct process process, double base_cycles,
                        const distribution *exact)
{
    double cycles = 0, mean = 0, expected = 0;
    for (const struct mass *chip = exact->items; chip < exact->items + exact->count; chip++) {
        cycles += chip->chance * chip->value;
        mean += chip->chance * chip->value / (base_cycles + chip->value);
    }
    struct transform both = {0};
    for (size_t i = 0; i < 2; i++) {
        struct transform one = pvf_transform(&maps[i], process, base_cycles);
        transform_add(&both, &one);
        expected += pvf_expected_failures(&maps[i], process) * maps[i].overhead;
    }
    assert_digits(expected, cycles, 9);
    assert_digits(pvf_mean_over_chips(&both), mean, mean < 0.9 ? 8 : 6);
}

static void bounds_enclose_the_enumerated_distribution(void **state)
{
    (void)state;
    static const double pfails[] = {1e-5, 3e-3, 0.03, 0.3, 1};
    struct dice dice = {9};
    for (unsigned round = 0; round < 150; round++) {
        struct array_map maps[] = {random_map(&dice, true), random_map(&dice, false)};
        struct process process = {pfails[round % COUNT_OF(pfails)], dice_roll(&dice, 2)};
        distribution exact = enumerate(maps, process);
        check_bounds(maps, process, 1 + dice_roll(&dice, MOST_ALPHA), &exact);
        check_means(maps, process, pow(10, 3 + dice_roll(&dice, 7)), &exact);
        free(exact.items);
        array_map_finish(&maps[0]);
        array_map_finish(&maps[1]);
    }
}

static void programs_of_a_composite_meet_the_same_faults(void **state)
{
    (void)state;
    struct array_map first = map_of(true, 1, 1, 1, (double[]){10}), sum = {0};
    struct array_map second = map_of(true, 1, 2, 1, (double[]){5, 0});
    second.overhead = 2;
    array_map_accumulate(&sum, &first);
    array_map_accumulate(&sum, &second);
    distribution chips = pvf_bound(&sum, (struct process){0.25}, 2, BOUND_UPPER);
    assert_int_equal(chips.count, 2);
    assert_near(chips.items[1].value, 610, 0);
    assert_near(chips.items[1].chance, 0.25, 1e-15);
    free(chips.items);
    array_map_finish(&first);
    array_map_finish(&second);
    array_map_finish(&sum);
}

static void penalties_and_yields_follow_their_formulas(void **state)
{
    (void)state;
    struct regression regression = {0};
    regression_add(&regression, 0, 0);
    assert_true(isnan(regression_slope(&regression)));
    regression_add(&regression, 1, 30);
    regression_add(&regression, 2, 35);
    assert_near(regression_slope(&regression), 20, 1e-12);
    assert_near(regression_fit(&regression), 2000.0 / 2125, 1e-12);
    const struct die die = {100, 40, 0.4};
    assert_near(die_area(&die, 1.5, 8, 2), 60 + 40 * 1.5 * 10 / 8, 1e-12);
    assert_near(die_yield(&die, 100), 1 / 1.4641, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_fault_maps_of_figures_2_and_3),
        cmocka_unit_test(expected_values_are_the_known_ones),
        cmocka_unit_test(tiny_probabilities_lose_no_accuracy),
        cmocka_unit_test(bounds_enclose_the_enumerated_distribution),
        cmocka_unit_test(programs_of_a_composite_meet_the_same_faults),
        cmocka_unit_test(penalties_and_yields_follow_their_formulas),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
