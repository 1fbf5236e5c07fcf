#include "coordinator/analysis/pareto.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/alloc.h"

/* The points that a search may hold at once, and make in all. */
enum { MOST_SEARCH_POINTS = 1 << 21, MOST_SEARCH_WORK = 1 << 25 };

static const double tolerance = 1e-12;

/* A choice for the blocks so far. Its link is its parent's index * MOST_OPTIONS + its option. */
struct partial {
    struct cost cost;
    uint32_t link;
};
typedef LIST(struct partial) partial_list;

/* The front of a run of blocks, and for each block the links that lead back from it. */
struct merger {
    size_t first, count;
    partial_list points;
    uint32_t **links;
};

/* At a price of y in units of x, each block has a cheapest option. A choice is dropped once it has
 * spent more than `slack` beyond those. */
struct bounds {
    double price, slack;
    size_t most_points, work_left;
};

bool pareto_at_most(double value, double limit)
{
    return value <= limit * (1 + tolerance);
}

static const struct cost *options_of(const struct menu *menu, size_t block)
{
    return &menu->costs[block * menu->options];
}

static struct cost add(struct cost a, struct cost b)
{
    return (struct cost){a.x + b.x, a.y + b.y};
}

static struct cost cost_of(const struct menu *menu, const uint8_t *choice)
{
    struct cost sum = {0};
    for (size_t block = 0; block < menu->blocks; block++)
        sum = add(sum, options_of(menu, block)[choice[block]]);
    return sum;
}

static bool is_better(struct cost a, struct cost b)
{
    return !pareto_at_most(b.x, a.x) || (pareto_at_most(a.x, b.x) && !pareto_at_most(b.y, a.y));
}

static double priced(struct cost cost, double price)
{
    return cost.x + price * cost.y;
}

static double least_priced(const struct menu *menu, size_t block, double price)
{
    double least = INFINITY;
    for (size_t option = 0; option < menu->options; option++)
        least = fmin(least, priced(options_of(menu, block)[option], price));
    return least;
}

/* Points must come by rising x. */
static void keep_if_unbeaten(partial_list *front, struct partial point)
{
    struct partial *last = front->count ? &front->items[front->count - 1] : NULL;
    if (last && pareto_at_most(last->cost.y, point.cost.y))
        return;
    if (last && pareto_at_most(point.cost.x, last->cost.x))
        *last = point;
    else
        *LIST_ADD(*front) = point;
}

/* Merges into a front those of the parents with one option that stay below the ceiling. */
static void merge_option(partial_list *front, const partial_list *parents, struct partial option,
                         double price, double ceiling)
{
    partial_list merged = {0};
    size_t old = 0;
    for (size_t i = 0; i < parents->count; i++) {
        struct partial point = {add(parents->items[i].cost, option.cost),
                                (uint32_t)i * MOST_OPTIONS + option.link};
        if (priced(point.cost, price) > ceiling)
            continue;
        while (old < front->count && front->items[old].cost.x <= point.cost.x)
            keep_if_unbeaten(&merged, front->items[old++]);
        keep_if_unbeaten(&merged, point);
    }
    while (old < front->count)
        keep_if_unbeaten(&merged, front->items[old++]);
    free(front->items);
    *front = merged;
}

/* What is beaten on some blocks stays beaten whatever the others add, so only the front is carried
 * from block to block (Nemhauser and Ullmann). False if it outgrows the bounds. */
static bool merger_init(struct merger *merger, const struct menu *menu, size_t first, size_t count,
                        struct bounds *bounds)
{
    *merger = (struct merger){first, count, .links = allocate(count + 1, sizeof *merger->links)};
    *LIST_ADD(merger->points) = (struct partial){0};
    double ceiling = bounds->slack;
    for (size_t i = 0; i < count; i++) {
        ceiling += least_priced(menu, first + i, bounds->price);
        partial_list next = {0};
        for (uint32_t option = 0; option < menu->options && next.count <= bounds->most_points;
             option++)
            merge_option(&next, &merger->points,
                         (struct partial){options_of(menu, first + i)[option], option},
                         bounds->price, ceiling);
        free(merger->points.items);
        merger->points = next;
        if (next.count > bounds->most_points || next.count > bounds->work_left)
            return false;
        bounds->work_left -= next.count;
        merger->links[i] = allocate(next.count + 1, sizeof **merger->links);
        for (size_t j = 0; j < next.count; j++)
            merger->links[i][j] = next.items[j].link;
    }
    return true;
}

static void merger_finish(struct merger *merger)
{
    for (size_t i = 0; i < merger->count; i++)
        free(merger->links[i]);
    free((void *)merger->links);
    free(merger->points.items);
}

static void merger_trace(const struct merger *merger, size_t point, uint8_t *choice)
{
    for (size_t i = merger->count; i-- > 0; point = merger->links[i][point] / MOST_OPTIONS)
        choice[merger->first + i] = merger->links[i][point] % MOST_OPTIONS;
}

/* The convex hull starts at the choice with the least x. */
static void hull_start(const struct menu *menu, uint8_t *choice)
{
    for (size_t block = 0; block < menu->blocks; block++) {
        const struct cost *costs = options_of(menu, block);
        choice[block] = 0;
        for (size_t option = 1; option < menu->options; option++)
            if (is_better(costs[option], costs[choice[block]]))
                choice[block] = (uint8_t)option;
    }
}

/* Makes the one change that lowers y at the lowest price, and gives that; infinite at the end. */
static double hull_step(const struct menu *menu, uint8_t *choice)
{
    double lowest = INFINITY;
    size_t best_block = 0, best_option = choice[0];
    for (size_t block = 0; block < menu->blocks; block++) {
        const struct cost *costs = options_of(menu, block), now = costs[choice[block]];
        for (size_t option = 0; option < menu->options; option++) {
            if (pareto_at_most(now.y, costs[option].y))
                continue;
            double price = fmax(0, costs[option].x - now.x) / (now.y - costs[option].y);
            if (price < lowest) {
                lowest = price;
                best_block = block;
                best_option = option;
            }
        }
    }
    choice[best_block] = (uint8_t)best_option;
    return lowest;
}

static struct front hull_of(const struct menu *menu)
{
    struct front hull = {0};
    size_t capacity = 0;
    uint8_t *choice = allocate(menu->blocks, 1);
    hull_start(menu, choice);
    do {
        hull.choices = make_room(hull.choices, &capacity, hull.count + 1, menu->blocks);
        memcpy(&hull.choices[hull.count++ * menu->blocks], choice, menu->blocks);
    } while (isfinite(hull_step(menu, choice)));
    free(choice);
    return hull;
}

struct front pareto_front(const struct menu *menu, size_t most)
{
    struct bounds bounds = {0, INFINITY, most < MOST_SEARCH_POINTS ? most : MOST_SEARCH_POINTS,
                            SIZE_MAX};
    struct merger all;
    struct front front = {.complete = merger_init(&all, menu, 0, menu->blocks, &bounds)};
    if (front.complete) {
        front.count = all.points.count;
        front.choices = allocate(front.count, menu->blocks);
        for (size_t i = 0; i < front.count; i++)
            merger_trace(&all, i, &front.choices[i * menu->blocks]);
    }
    merger_finish(&all);
    return front.complete ? front : hull_of(menu);
}

/* Two fronts of half the blocks hold as many choices as the product of their sizes. */
static bool improve(const struct menu *menu, double limit, struct bounds *bounds, uint8_t *choice)
{
    size_t half = menu->blocks / 2;
    struct merger left, right = {0};
    bool ok = merger_init(&left, menu, 0, half, bounds) &&
              merger_init(&right, menu, half, menu->blocks - half, bounds);
    struct cost best = cost_of(menu, choice);
    for (size_t i = left.points.count, j = 0; ok && i > 0 && j < right.points.count;) {
        struct cost sum = add(left.points.items[i - 1].cost, right.points.items[j].cost);
        if (!pareto_at_most(sum.y, limit)) {
            j++;
            continue;
        }
        i--;
        if (is_better(sum, best)) {
            best = sum;
            merger_trace(&left, i, choice);
            merger_trace(&right, j, choice);
        }
    }
    merger_finish(&left);
    merger_finish(&right);
    return ok;
}

/* At any price, a choice within the limit has an x of at least `floor` plus the slack that it
 * spends (Lagrangian relaxation). So once the best choice known is within `slack` of the floor,
 * none that was dropped can beat it. The price at which the hull crosses the limit prunes most. */
enum search pareto_least_x(const struct menu *menu, double limit, uint8_t *choice)
{
    struct bounds bounds = {.most_points = MOST_SEARCH_POINTS, .work_left = MOST_SEARCH_WORK};
    hull_start(menu, choice);
    if (pareto_at_most(cost_of(menu, choice).y, limit))
        return SEARCH_FOUND;
    while (!pareto_at_most(cost_of(menu, choice).y, limit)) {
        bounds.price = hull_step(menu, choice);
        if (isinf(bounds.price))
            return SEARCH_IMPOSSIBLE;
    }
    double least = 0;
    for (size_t block = 0; block < menu->blocks; block++)
        least += least_priced(menu, block, bounds.price);
    double floor = least - bounds.price * limit, rounding = 100 * tolerance * least;
    for (double slack = rounding;;) {
        bounds.slack = slack + rounding;
        if (!improve(menu, limit, &bounds, choice))
            return SEARCH_TOO_HARD;
        double gap = cost_of(menu, choice).x - floor;
        if (gap <= slack)
            return SEARCH_FOUND;
        slack = slack > 0 ? fmin(8 * slack, gap) : gap;
    }
}

enum search pareto_least_y(const struct menu *menu, double limit, uint8_t *choice)
{
    size_t count = menu->blocks * menu->options;
    struct menu swapped = {menu->blocks, menu->options, allocate(count, sizeof *menu->costs)};
    for (size_t i = 0; i < count; i++)
        swapped.costs[i] = (struct cost){menu->costs[i].y, menu->costs[i].x};
    enum search search = pareto_least_x(&swapped, limit, choice);
    free(swapped.costs);
    return search;
}
