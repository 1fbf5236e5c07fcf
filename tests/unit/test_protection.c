/* The formulas of Tyagi et al., and the Pareto front against brute force. */
#include "common/alloc.h"
#include "coordinator/analysis/accelerator.h"
#include "coordinator/analysis/pareto.h"
#include "coordinator/analysis/risk.h"
#include "tests/support/check.h"
#include "tests/support/dice.h"

static void the_papers_figures_hold(void **state)
{
    (void)state;
    struct exposure usual = exposure_of((struct rates){0});
    double one = flip_flop_fit(1, usual.raw_fit);
    assert_near(sdc_per_inference(one, 1 / usual.hertz), 1.6557e-27, 0.00005e-27);
    assert_near(upsets_per_coordinate((struct rates){one, 1e9}), 1.6557e-27, 0.00005e-27);
    assert_near(exposure_of((struct rates){.has_node = true, .node = NODE_7_NM}).raw_fit, 10, 0);
    assert_near(sdc_per_inference(0.12, 0.3e-3), 1.0e-17, 1e-29);
    static const double budgets[] = {0.12, 0.14, 0.17, 0.27};
    for (unsigned i = 0; i < COUNT_OF(budgets); i++)
        for (int level = 0; level < ASIL_COUNT; level++)
            assert_near(asil_budget(level, usual_chip_share(32U << i)),
                        budgets[i] * (*asil_names[level] == 'D' ? 1 : 10), 1e-12);
}

static void logic_faults_follow_equation_16(void **state)
{
    (void)state;
    /* (4^4.5 - 1) / 3 gates, each 0.5% or 0.05% of a latch. */
    assert_near(exposure_of((struct rates){.fan_in = 4}).logic_fit, 25 * 0.005 * 511 / 3, 1e-12);
    assert_near(exposure_of((struct rates){0, 5e8, true, true, NODE_7_NM, .fan_in = 4}).logic_fit,
                5 * 0.5 * 0.0005 * 511 / 3, 1e-12);
    assert_near(logic_fit_of_fan_in(50, 1, 0.5, 1e9), 25 * 0.005 * 3.5, 1e-12);
}

static struct cost total(const struct menu *menu, const uint8_t *choice)
{
    struct cost sum = {0};
    for (size_t block = 0; block < menu->blocks; block++) {
        assert_true(choice[block] < menu->options);
        sum.x += menu->costs[block * menu->options + choice[block]].x;
        sum.y += menu->costs[block * menu->options + choice[block]].y;
    }
    return sum;
}

static int by_x_then_y(const void *first, const void *second)
{
    const struct cost *a = first, *b = second;
    return a->x != b->x ? (a->x > b->x) - (a->x < b->x) : (a->y > b->y) - (a->y < b->y);
}

typedef LIST(struct cost) cost_list;

/* For whole numbers, whose sums are exact. */
static cost_list brute_force(const struct menu *menu)
{
    cost_list all = {0};
    uint8_t choice[16] = {0};
    for (size_t carried = 0; carried < menu->blocks;) {
        *LIST_ADD(all) = total(menu, choice);
        for (carried = 0; carried < menu->blocks && ++choice[carried] == menu->options; carried++)
            choice[carried] = 0;
    }
    cost_list front = {0};
    if (all.items)
        qsort(all.items, all.count, sizeof *all.items, by_x_then_y);
    for (size_t i = 0; i < all.count; i++)
        if (!front.count || all.items[i].y < front.items[front.count - 1].y)
            *LIST_ADD(front) = all.items[i];
    free(all.items);
    return front;
}

static bool same(struct cost a, struct cost b)
{
    return a.x == b.x && a.y == b.y;
}

/* Costs in these units round in every sum. */
static const struct cost unit = {0.1, 1e-7 / 3};

static void check_searches(const struct menu *whole, const struct menu *scaled, cost_list front,
                           size_t at)
{
    uint8_t choice[16];
    struct cost point = front.items[at];
    for (int halves = 0; halves < 2; halves++) {
        assert_int_equal(pareto_least_x(scaled, (point.y + halves / 2.0) * unit.y, choice),
                         SEARCH_FOUND);
        assert_true(same(total(whole, choice), point));
        assert_int_equal(pareto_least_y(scaled, (point.x + halves / 2.0) * unit.x, choice),
                         SEARCH_FOUND);
        assert_true(same(total(whole, choice), point));
    }
    enum search below = pareto_least_x(scaled, (point.y - 0.5) * unit.y, choice);
    assert_int_equal(below, at + 1 < front.count ? SEARCH_FOUND : SEARCH_IMPOSSIBLE);
    assert_true(below != SEARCH_FOUND || same(total(whole, choice), front.items[at + 1]));
}

static void check_fronts(const struct menu *whole, const struct menu *scaled, cost_list expected)
{
    struct front front = pareto_front(scaled, SIZE_MAX), hull = pareto_front(scaled, 0);
    assert_true(front.complete && !hull.complete);
    assert_int_equal(front.count, expected.count);
    size_t on_hull = 0;
    for (size_t i = 0; i < expected.count; i++) {
        assert_true(same(total(whole, &front.choices[i * whole->blocks]), expected.items[i]));
        on_hull += on_hull < hull.count &&
                   same(total(whole, &hull.choices[on_hull * whole->blocks]), expected.items[i]);
    }
    assert_int_equal(on_hull, hull.count);
    free(front.choices);
    free(hull.choices);
}

/* Small ranges make ties and zeros; y that falls as x rises puts nearly every choice on the front.
 */
static void random_menus_agree_with_brute_force(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 1500; seed++) {
        struct dice dice = {seed};
        struct cost costs[7 * 4] = {0}, rounded[7 * 4] = {0};
        size_t blocks = 1 + dice_roll(&dice, 7), options = 1 + dice_roll(&dice, 4);
        unsigned range = (unsigned[]){4, 50, 1000000}[seed % 3];
        for (size_t i = 0; i < blocks * options; i++) {
            unsigned x = dice_roll(&dice, range);
            costs[i] = (struct cost){x, seed % 2 ? dice_roll(&dice, range)
                                                 : range - x + dice_roll(&dice, 2)};
            rounded[i] = (struct cost){costs[i].x * unit.x, costs[i].y * unit.y};
        }
        struct menu whole = {blocks, options, costs}, scaled = {blocks, options, rounded};
        cost_list expected = brute_force(&whole);
        check_fronts(&whole, &scaled, expected);
        for (int i = 0; i < 4 && expected.count; i++)
            check_searches(&whole, &scaled, expected, dice_roll(&dice, expected.count));
        free(expected.items);
    }
}

/* With weights of 2^i, all 2^n choices are on the front, and a limit spells out its own answer. */
static void an_exponential_front_still_has_an_exact_best(void **state)
{
    (void)state;
    enum { BLOCKS = 32 };
    const uint32_t wanted = 0x9e3779b9;
    struct cost costs[2 * BLOCKS];
    for (size_t i = 0; i < BLOCKS; i++) {
        costs[2 * i] = (struct cost){0, ldexp(1, (int)i)};
        costs[2 * i + 1] = (struct cost){ldexp(1, (int)i), 0};
    }
    struct menu menu = {BLOCKS, 2, costs};
    struct front front = pareto_front(&menu, 100000);
    assert_false(front.complete);
    assert_int_equal(front.count, BLOCKS + 1);
    free(front.choices);
    uint8_t choice[BLOCKS];
    assert_int_equal(pareto_least_y(&menu, wanted + 0.5, choice), SEARCH_FOUND);
    assert_near(total(&menu, choice).x, wanted, 0);
}

static void a_search_gives_up_rather_than_guess(void **state)
{
    (void)state;
    enum { BLOCKS = 100 };
    struct dice dice = {1};
    struct cost costs[2 * BLOCKS];
    for (size_t i = 0; i < BLOCKS; i++) {
        costs[2 * i] = (struct cost){0, dice_bits(&dice)};
        costs[2 * i + 1] = (struct cost){costs[2 * i].y, 0};
    }
    uint8_t choice[BLOCKS];
    assert_int_equal(pareto_least_x(&(struct menu){BLOCKS, 2, costs}, 1e11, choice),
                     SEARCH_TOO_HARD);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_papers_figures_hold),
        cmocka_unit_test(logic_faults_follow_equation_16),
        cmocka_unit_test(random_menus_agree_with_brute_force),
        cmocka_unit_test(an_exponential_front_still_has_an_exact_best),
        cmocka_unit_test(a_search_gives_up_rather_than_guess),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
