#include "coordinator/report/faultmap.h"

#include <math.h>
#include <stdlib.h>

#include "common/map.h"
#include "coordinator/report/estimates.h"

enum { MOST_COLUMNS = 120, MOST_ROWS = 48, MOST_STRIPS = 2048, LOCATION_BITS = 64 };

/* Neighbouring locations, over all time. Which locations occur is known only at the end, so strips
 * are finer than rows, and become coarser whenever there are too many. */
struct strip {
    uint64_t first, last;                      /* the locations that were seen */
    double cells[MOST_COLUMNS][OUTCOME_COUNT]; /* coordinates */
};

struct faultmap {
    struct extent extent;
    size_t columns;
    unsigned shift; /* a strip has the locations that are equal above so many bits */
    LIST(struct strip) strips;
    struct map positions;
};

struct faultmap *faultmap_create(const struct extent *extent)
{
    struct faultmap *map = allocate(1, sizeof *map);
    uint64_t cycles = extent->end - extent->first;
    map->extent = *extent;
    map->columns = cycles < MOST_COLUMNS ? cycles : MOST_COLUMNS;
    return map;
}

void faultmap_destroy(struct faultmap *map)
{
    if (!map)
        return;
    free(map->strips.items);
    map_finish(&map->positions);
    free(map);
}

static void widen(struct strip *strip, uint64_t first, uint64_t last)
{
    strip->first = first < strip->first ? first : strip->first;
    strip->last = last > strip->last ? last : strip->last;
}

static void merge(struct strip *into, const struct strip *from)
{
    widen(into, from->first, from->last);
    for (size_t column = 0; column < MOST_COLUMNS; column++)
        for (size_t outcome = 0; outcome < OUTCOME_COUNT; outcome++)
            into->cells[column][outcome] += from->cells[column][outcome];
}

static void coarsen(struct faultmap *map)
{
    struct strip *strips = map->strips.items;
    size_t kept = 0;
    map->shift++;
    map_finish(&map->positions);
    map->positions = (struct map){0};
    for (size_t i = 0; i < map->strips.count; i++) {
        uint64_t key = strips[i].first >> map->shift, position = map_get(&map->positions, key);
        if (position) {
            merge(&strips[position - 1], &strips[i]);
        } else {
            memmove(&strips[kept++], &strips[i], sizeof *strips);
            map_put(&map->positions, key, kept);
        }
    }
    map->strips.count = kept;
}

static struct strip *strip_of(struct faultmap *map, uint64_t location)
{
    while (map->strips.count >= MOST_STRIPS)
        coarsen(map);
    uint64_t position = map_get(&map->positions, location >> map->shift);
    if (!position) {
        *LIST_ADD(map->strips) = (struct strip){location, location};
        position = map->strips.count;
        map_put(&map->positions, location >> map->shift, position);
    }
    widen(&map->strips.items[position - 1], location, location);
    return &map->strips.items[position - 1];
}

void faultmap_add(struct faultmap *map, const struct finding *finding)
{
    const struct word *word = &finding->word;
    struct strip *strip = strip_of(map, word->location);
    /* Multiplying first keeps a class that ends on a column's edge out of the next column. */
    double cycles = (double)(map->extent.end - map->extent.first);
    double end = (double)(word->cycle + 1 - map->extent.first);
    double from = fmax(0, end - (double)word->weight) * (double)map->columns / cycles;
    double to = fmin(end, cycles) * (double)map->columns / cycles;
    uint32_t rest = word->bits;
    for (enum outcome outcome = 0; rest && outcome < OUTCOME_COUNT; outcome++) {
        uint32_t bits = endings_with(&finding->endings, rest, outcome);
        if (!bits)
            continue;
        rest &= ~bits;
        double density = count_bits(bits) * finding->coordinates / (to - from);
        for (size_t column = (size_t)fmin(from, to); (double)column < to; column++)
            strip->cells[column][outcome] +=
                density * (fmin(to, (double)column + 1) - fmax(from, (double)column));
    }
}

static int by_location(const void *a, const void *b)
{
    uint64_t left = ((const struct strip *)a)->first, right = ((const struct strip *)b)->first;
    return (left > right) - (left < right);
}

/* Whether strip i opens a row. As coarseness grows, rows first take more of one place, and then
 * several places. `ranks` numbers the places of the strips. */
static bool opens_row(const struct faultmap *map, const uint64_t *ranks, size_t i,
                      unsigned coarseness)
{
    const struct strip *strips = map->strips.items;
    if (i == 0)
        return true;
    if (coarseness >= LOCATION_BITS)
        return (ranks[i] ^ ranks[i - 1]) >> (coarseness - LOCATION_BITS) != 0;
    return ranks[i] != ranks[i - 1] || (strips[i].first ^ strips[i - 1].first) >> coarseness != 0;
}

static uint64_t place_of(struct store *store, int64_t space, uint64_t location)
{
    char *name = NULL;
    uint64_t place = store_find_place(store, space, location, &name);
    free(name);
    return place;
}

/* Merges the strips until each is a row. */
static void form_rows(struct faultmap *map, struct store *store, int64_t space)
{
    struct strip *strips = map->strips.items;
    size_t count = map->strips.count, rows = count;
    qsort(strips, count, sizeof *strips, by_location);
    uint64_t ranks[MOST_STRIPS] = {0}, previous = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t place = place_of(store, space, strips[i].first);
        ranks[i] = i ? ranks[i - 1] + (place != previous) : 0;
        previous = place;
    }
    bool opens[MOST_STRIPS] = {0};
    for (unsigned coarseness = 0; coarseness == 0 || rows > MOST_ROWS; coarseness++) {
        rows = 0;
        for (size_t i = 0; i < count; i++) {
            opens[i] = opens_row(map, ranks, i, coarseness);
            rows += opens[i];
        }
    }
    map->strips.count = 0;
    for (size_t i = 0; i < count; i++)
        if (opens[i])
            memmove(&strips[map->strips.count++], &strips[i], sizeof *strips);
        else
            merge(&strips[map->strips.count - 1], &strips[i]);
}

/* The first row of a place has its name, and the others their offset too. A name in brackets, such
 * as (stack), is no symbol, so there the address says more. */
static void label_rows(const struct faultmap *map, struct store *store, int64_t space,
                       struct chart *chart)
{
    uint64_t previous = 0;
    for (size_t i = 0; i < map->strips.count; i++) {
        const struct strip *row = &map->strips.items[i];
        char *name = NULL;
        uint64_t place = store_find_place(store, space, row->first, &name);
        struct buffer label = {0};
        if (name && (i == 0 || place != previous))
            buffer_print(&label, "%s", name);
        else if (name && *name != '(')
            buffer_print(&label, "%s+%llu", name, (unsigned long long)(row->first - place));
        else
            buffer_print(&label, "0x%llx", (unsigned long long)row->first);
        if (place_of(store, space, row->last) != place)
            buffer_print(&label, " etc.");
        chart_add_bar(chart, (struct bar){buffer_text(&label)});
        previous = place;
        buffer_finish(&label);
        free(name);
    }
}

static double sum_from(const double *cell, enum outcome first)
{
    double sum = 0;
    for (enum outcome outcome = first; outcome < OUTCOME_COUNT; outcome++)
        sum += cell[outcome];
    return sum;
}

/* A cell with any failure has a stripe, however thin. */
static struct tile tile_of(const double *cell, double worst)
{
    enum outcome commonest = OUTCOME_SDC;
    for (enum outcome outcome = OUTCOME_SDC; outcome < OUTCOME_COUNT; outcome++)
        commonest = cell[outcome] > cell[commonest] ? outcome : commonest;
    double failures = sum_from(cell, OUTCOME_SDC);
    double level = failures > 0 ? fmax(1, ceil(TILE_LEVELS * failures / worst - 1e-6)) : 0;
    return (struct tile){sum_from(cell, OUTCOME_MASKED) > 0, (uint8_t)level,
                         (uint8_t)outcome_colour(commonest)};
}

void faultmap_draw(struct faultmap *map, struct store *store, int64_t space, struct chart *chart)
{
    if (!map->strips.count)
        return;
    form_rows(map, store, space);
    label_rows(map, store, space, chart);
    const struct strip *rows = map->strips.items;
    double worst = 0;
    for (size_t row = 0; row < map->strips.count; row++)
        for (size_t column = 0; column < map->columns; column++)
            worst = fmax(worst, sum_from(rows[row].cells[column], OUTCOME_SDC));
    for (size_t row = 0; row < map->strips.count; row++)
        for (size_t column = 0; column < map->columns; column++)
            *LIST_ADD(chart->tiles) = tile_of(rows[row].cells[column], worst);
    for (const enum outcome *outcome = listed_outcomes; outcome_is_failure(*outcome); outcome++)
        chart_add_series(chart, outcome_name(*outcome), 0, outcome_colour(*outcome));
    chart_add_series(chart, "no failure", 0, outcome_colour(OUTCOME_MASKED));
    chart->x = (struct axis){"cycle", CELL_COUNT};
    chart->first = (double)map->extent.first;
    chart->last = (double)map->extent.end;
}
