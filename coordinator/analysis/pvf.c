#include "coordinator/analysis/pvf.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const struct technology_node technology_nodes[] = {
    {"45nm", 6.1e-13}, {"32nm", 7.3e-9}, {"22nm", 1.5e-6}, {"16nm", 5.5e-5}, {"12nm", 2.6e-4}, {0},
};

static const double *row_of(const struct array_map *map, size_t row)
{
    return &map->counts.items[row * map->width];
}

double *array_map_add_row(struct array_map *map, uint64_t entry)
{
    *LIST_ADD(map->rows) = entry;
    for (size_t i = 0; i < map->width; i++)
        *LIST_ADD(map->counts) = 0;
    return &map->counts.items[map->counts.count - map->width];
}

void array_map_finish(struct array_map *map)
{
    free(map->name);
    free(map->rows.items);
    free(map->counts.items);
}

bool array_maps_match(const struct array_map *a, const struct array_map *b)
{
    return strcmp(a->name, b->name) == 0 && a->is_cache == b->is_cache &&
           a->entries == b->entries && a->bits == b->bits && a->width == b->width;
}

void array_map_accumulate(struct array_map *sum, const struct array_map *map)
{
    struct array_map merged = {copy_text(map->name), map->is_cache, map->entries, map->bits,
                               map->width,           .overhead = 1};
    const struct array_map *parts[] = {sum, map};
    size_t next[] = {0, 0};
    while (next[0] < sum->rows.count || next[1] < map->rows.count) {
        uint64_t entries[2];
        for (size_t i = 0; i < 2; i++)
            entries[i] =
                next[i] < parts[i]->rows.count ? parts[i]->rows.items[next[i]] : UINT64_MAX;
        uint64_t entry = entries[0] < entries[1] ? entries[0] : entries[1];
        double *row = array_map_add_row(&merged, entry);
        for (size_t i = 0; i < 2; i++) {
            for (size_t j = 0; entries[i] == entry && j < map->width; j++)
                row[j] += row_of(parts[i], next[i])[j] * parts[i]->overhead;
            next[i] += entries[i] == entry;
        }
    }
    array_map_finish(sum);
    *sum = merged;
}

double pvf_of_slowdown(double slowdown)
{
    return slowdown / (1 + slowdown);
}

/* 1 - pfail would keep a single digit of 1e-15. */
static double log_entry_works(double pfail, uint64_t bits)
{
    return (double)bits * log1p(-pfail);
}

double pvf_entry_fails(double pfail, uint64_t bits)
{
    return fabs(expm1(log_entry_works(pfail, bits)));
}

double pvf_faulty_cells(const struct array_map *map, double pfail)
{
    return (double)map->entries * (double)(map->is_cache ? map->width : 1) * (double)map->bits *
           pfail;
}

/* Equation 10 with the spares of section 4.2.3, which hide as many faulty blocks. */
static void find_way_chances(const struct array_map *map, struct process process, double *chances)
{
    size_t blocks = map->width + process.spares;
    double log_fails = log(pvf_entry_fails(process.pfail, map->bits));
    double log_works = log_entry_works(process.pfail, map->bits), log_choices = 0;
    for (size_t faulty = 0; faulty <= blocks; faulty++) {
        double working = (double)(blocks - faulty);
        chances[faulty > process.spares ? faulty - process.spares : 0] +=
            exp(log_choices + (faulty ? (double)faulty * log_fails : 0) +
                (faulty < blocks ? working * log_works : 0));
        log_choices += log(working / (double)(faulty + 1));
    }
}

void entry_cases_init(struct entry_cases *cases, const struct array_map *map,
                      struct process process)
{
    size_t count = map->width + 1;
    *cases = (struct entry_cases){count, allocate(count, sizeof(double)),
                                  allocate(count, sizeof(double))};
    if (map->is_cache) {
        find_way_chances(map, process, cases->chances);
        return;
    }
    /* Footnote 4: each column is as likely to be stuck, and at either value. */
    cases->chances[0] = exp(log_entry_works(process.pfail, map->bits));
    for (size_t i = 1; i < count; i++)
        cases->chances[i] = pvf_entry_fails(process.pfail, map->bits) / (double)map->width;
}

void entry_cases_select(struct entry_cases *cases, const struct array_map *map, size_t row)
{
    const double *counts = row_of(map, row);
    for (size_t i = 1; i < cases->count; i++) /* equation 12, for a cache */
        cases->failures[i] =
            map->is_cache ? cases->failures[i - 1] + counts[map->width - i] : counts[i - 1];
}

void entry_cases_finish(struct entry_cases *cases)
{
    free(cases->chances);
    free(cases->failures);
}

double pvf_expected_failures(const struct array_map *map, struct process process)
{
    struct entry_cases cases;
    entry_cases_init(&cases, map, process);
    double sum = 0;
    for (size_t row = 0; row < map->rows.count; row++) {
        entry_cases_select(&cases, map, row);
        for (size_t i = 1; i < cases.count; i++)
            sum += cases.failures[i] * cases.chances[i];
    }
    entry_cases_finish(&cases);
    return sum;
}

/* For a slow-down x, x / (1 + x) is the integral of e^-t (1 - e^-tx) over t > 0. Its mean thus
 * needs only the mean of e^-tx, which is a product over entries. With t = exp(u - e^-u) the
 * integrand vanishes so fast at both ends that equal steps in u give eight digits or more, and six
 * if chips slow down a thousandfold. */
static const double first_u = -3.25, u_step = 0.125;

static double point_of(size_t index, double *weight)
{
    double u = first_u + u_step * (double)index, t = exp(u - exp(-u));
    *weight = u_step * t * (1 + exp(-u)) * exp(-t);
    return t;
}

struct transform pvf_transform(const struct array_map *map, struct process process,
                               double base_cycles)
{
    double rates[TRANSFORM_POINTS], weight = 0;
    for (size_t point = 0; point < TRANSFORM_POINTS; point++)
        rates[point] = point_of(point, &weight) * map->overhead / base_cycles;
    struct transform transform = {0};
    struct entry_cases cases;
    entry_cases_init(&cases, map, process);
    for (size_t row = 0; row < map->rows.count; row++) {
        entry_cases_select(&cases, map, row);
        for (size_t point = 0; point < TRANSFORM_POINTS; point++) {
            double change = 0;
            for (size_t i = 1; i < cases.count; i++)
                if (cases.failures[i] > 0)
                    change += cases.chances[i] * expm1(-rates[point] * cases.failures[i]);
            transform.at[point] += log1p(change > -1 ? change : -1);
        }
    }
    entry_cases_finish(&cases);
    return transform;
}

void transform_add(struct transform *sum, const struct transform *part)
{
    for (size_t point = 0; point < TRANSFORM_POINTS; point++)
        sum->at[point] += part->at[point];
}

double pvf_mean_over_chips(const struct transform *transform)
{
    double mean = 0, weight = 0;
    for (size_t point = 0; point < TRANSFORM_POINTS; point++) {
        point_of(point, &weight);
        mean -= weight * expm1(transform->at[point]);
    }
    return mean;
}

/* Figure 3: the stack of a set grows shorter, whichever of its blocks are faulty. */
static double misses_of_set(const struct array_map *map, const double *hits, uint64_t blocks,
                            unsigned spares)
{
    double misses = 0;
    for (size_t i = 0; i + spares < blocks && i < map->width; i++)
        misses += hits[map->width - 1 - i];
    return misses;
}

/* Figure 2: a cell that is stuck at 1 loses bias0. Of a counter's stuck cells, the highest decides
 * (Figure 1). */
static double mispredictions_of_entry(const struct array_map *map, const double *biases,
                                      const struct entry_fault *faults, size_t count)
{
    double lost = 0;
    for (size_t i = map->width == 2 ? count - 1 : 0; i < count; i++)
        lost += biases[2 * faults[i].cell % map->width + !faults[i].stuck_at_one];
    return fmin(lost, biases[0] + biases[1]);
}

double pvf_failures_of_faults(const struct array_map *map, const struct entry_fault *faults,
                              size_t count, unsigned spares)
{
    double sum = 0;
    for (size_t row = 0, first = 0, end = 0; row < map->rows.count; row++, first = end) {
        while (first < count && faults[first].entry < map->rows.items[row])
            first++;
        for (end = first; end < count && faults[end].entry == map->rows.items[row];)
            end++;
        if (end > first)
            sum +=
                map->is_cache
                    ? misses_of_set(map, row_of(map, row), faults[first].blocks, spares)
                    : mispredictions_of_entry(map, row_of(map, row), &faults[first], end - first);
    }
    return sum;
}

void regression_add(struct regression *regression, double failures, double cycles)
{
    regression->runs++;
    regression->xx += failures * failures;
    regression->xy += failures * cycles;
    regression->yy += cycles * cycles;
}

double regression_slope(const struct regression *regression)
{
    return regression->xy > 0 ? regression->xy / regression->xx : NAN;
}

double regression_fit(const struct regression *regression)
{
    return regression_slope(regression) * regression->xy / regression->yy;
}

double die_area(const struct die *die, double cell_size, size_t ways, unsigned spares)
{
    return die->area + die->cache_area * (cell_size * (double)(ways + spares) / (double)ways - 1);
}

double die_yield(const struct die *die, double area)
{
    const double clustering = 4, square_centimetres = area / 100;
    return pow(1 + square_centimetres * die->defects / clustering, -clustering);
}
