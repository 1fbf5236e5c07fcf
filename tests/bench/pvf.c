/* How long the performance vulnerability factor takes for the arrays of Hardy et al., Table 2. The
 * maps are made up, and harder than a program's: every entry is used, and the counts spread evenly
 * over five powers of ten. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "coordinator/analysis/pvf_bounds.h"
#include "tests/support/dice.h"

enum { ALPHA = 2 };
static const double base_cycles = 1e10;

static struct array_map maps[] = {
    {NULL, true, 4096, 558, 8, 60},     /* L2 */
    {NULL, false, 32768, 2, 2, 25},     /* gshare */
    {NULL, false, 32, 31, 2 * 31, 25},  /* both return-address stacks */
    {NULL, false, 512, 31, 2 * 31, 25}, /* indirect jumps */
};

static double random_count(struct dice *dice)
{
    return floor(pow(10, dice_roll(dice, 5000) / 1000.0));
}

static void fill(struct array_map *map, struct dice *dice)
{
    for (uint64_t entry = 0; entry < map->entries; entry++) {
        double *row = array_map_add_row(map, entry), correct = random_count(dice);
        for (size_t i = 0; i < map->width; i++)
            row[i] = map->is_cache ? random_count(dice)
                     : i % 2       ? correct - row[i - 1]
                                   : dice_roll(dice, (uint64_t)correct + 1);
    }
}

static double find_expected(struct process process)
{
    double cycles = 0;
    for (size_t i = 0; i < COUNT_OF(maps); i++)
        cycles += maps[i].overhead * pvf_expected_failures(&maps[i], process);
    return pvf_of_slowdown(cycles / base_cycles);
}

static double find_mean(struct process process)
{
    struct transform all = {0};
    for (size_t i = 0; i < COUNT_OF(maps); i++) {
        struct transform one = pvf_transform(&maps[i], process, base_cycles);
        transform_add(&all, &one);
    }
    return pvf_mean_over_chips(&all);
}

static double find_bound(struct process process, enum bound bound)
{
    distribution parts[COUNT_OF(maps)];
    for (size_t i = 0; i < COUNT_OF(maps); i++)
        parts[i] = pvf_bound(&maps[i], process, ALPHA, bound);
    distribution all = pvf_bound_of_sum(parts, COUNT_OF(maps), ALPHA, bound);
    double cycles = distribution_exceeded_by(&all, 1e-3);
    for (size_t i = 0; i < COUNT_OF(maps); i++)
        free(parts[i].items);
    free(all.items);
    return pvf_of_slowdown(cycles / base_cycles);
}

/* The CPU seconds since the last call. */
static double lap(clock_t *start)
{
    clock_t before = *start;
    *start = clock();
    return (double)(*start - before) / CLOCKS_PER_SEC;
}

static void measure(double pfail)
{
    struct process process = {pfail};
    clock_t start = clock();
    double expected = find_expected(process), expected_seconds = lap(&start);
    double mean = find_mean(process), mean_seconds = lap(&start);
    double low = find_bound(process, BOUND_LOWER), high = find_bound(process, BOUND_UPPER);
    printf("| %g | %.4f | %.3f | %.3f | %.3g | %.3g | %.3g to %.3g |\n", pfail, expected_seconds,
           mean_seconds, lap(&start), expected, mean, low, high);
}

int main(void)
{
    struct dice dice = {1};
    for (size_t i = 0; i < COUNT_OF(maps); i++)
        fill(&maps[i], &dice);
    puts("| pfail | Expected (s) | Mean (s) | Both bounds (s) | Expected | Mean | 1 in 1,000 |\n"
         "| --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    for (const struct technology_node *node = technology_nodes; node->name; node++)
        measure(node->pfail);
    measure(1e-3);
    for (size_t i = 0; i < COUNT_OF(maps); i++)
        array_map_finish(&maps[i]);
    return 0;
}
