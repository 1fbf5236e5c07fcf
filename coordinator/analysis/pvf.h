/* The performance vulnerability factor: what permanently faulty cells of caches and predictors
 * cost. Equations and sections are those of Hardy et al., MICRO 2012. As there, a failure is an
 * extra miss or misprediction. */
#ifndef UPSET_COORDINATOR_ANALYSIS_PVF_H
#define UPSET_COORDINATOR_ANALYSIS_PVF_H

#include <stdbool.h>
#include <stdint.h>

#include "common/alloc.h"

enum { MOST_MAP_WIDTH = 4096, MOST_SPARES = 64 };

/* The access map of a cache, whose entries are its sets, or the bias maps of a predictor.
 *
 * A cache's row has the hits at each position, the most recently used first. A predictor's has
 * bias0 and bias1 for each column in turn, and cell c of an entry decides column c % columns: the
 * two cells of a counter share one column, the direction. */
struct array_map {
    char *name;
    bool is_cache;
    uint64_t entries;
    uint64_t bits;       /* the cells of a block, or of an entry */
    size_t width;        /* of a row */
    double overhead;     /* the cycles that one failure costs */
    LIST(uint64_t) rows; /* the entries that have one, rising; the others are never used */
    LIST(double) counts; /* row by row */
};

/* Returns the new row, zeroed. Earlier ones go stale. */
double *array_map_add_row(struct array_map *map, uint64_t entry);
void array_map_finish(struct array_map *map);

bool array_maps_match(const struct array_map *a, const struct array_map *b);

/* Section 4.2.2's composite: programs that run in turn on one chip meet the same faults, so their
 * maps add up. The sum counts cycles, and has an overhead of 1. It starts as zero. */
void array_map_accumulate(struct array_map *sum, const struct array_map *map);

/* How chips are made. */
struct process {
    double pfail;    /* of one cell */
    unsigned spares; /* blocks in each set of a cache */
};

/* Table 1, for SRAM. Ends with an entry without a name. */
struct technology_node {
    const char *name;
    double pfail;
};
extern const struct technology_node technology_nodes[];

/* Equations 1 and 4. The slow-down is the paper's ETV: extra cycles over base cycles. */
double pvf_of_slowdown(double slowdown);

/* Equation 9. */
double pvf_entry_fails(double pfail, uint64_t bits);

double pvf_faulty_cells(const struct array_map *map, double pfail);

/* Section 3.6: the cases of an entry. The first is the one that loses nothing. All entries of an
 * array have the same chances. */
struct entry_cases {
    size_t count;
    double *chances, *failures;
};
void entry_cases_init(struct entry_cases *cases, const struct array_map *map,
                      struct process process);
void entry_cases_select(struct entry_cases *cases, const struct array_map *map, size_t row);
void entry_cases_finish(struct entry_cases *cases);

/* Equation 8 for a predictor, and the sum of equation 13 over the sets of a cache. */
double pvf_expected_failures(const struct array_map *map, struct process process);

/* The logarithm of the Laplace transform of a chip's slow-down, at fixed points. It adds up over
 * entries and arrays, since they fail independently, and starts as zero. */
enum { TRANSFORM_POINTS = 56 };
struct transform {
    double at[TRANSFORM_POINTS];
};
struct transform pvf_transform(const struct array_map *map, struct process process,
                               double base_cycles);
void transform_add(struct transform *sum, const struct transform *part);

/* The mean of the factor over chips. It is below the factor at the expected slow-down. */
double pvf_mean_over_chips(const struct transform *transform);

/* What is wrong with one entry. */
struct entry_fault {
    uint64_t entry;
    uint64_t blocks; /* of a cache: how many are faulty, spares included */
    uint64_t cell;   /* of a predictor */
    bool stuck_at_one;
};

/* Sections 3.3.2 and 3.4.3. The faults rise by entry, and then by cell. An entry never loses more
 * predictions than it had right. */
double pvf_failures_of_faults(const struct array_map *map, const struct entry_fault *faults,
                              size_t count, unsigned spares);

/* Sections 3.3.1 and 3.4.2: cycles against failures over calibration runs. The line goes through
 * the origin, as equation 3 does. Starts as zero. */
struct regression {
    size_t runs;
    double xx, xy, yy;
};
void regression_add(struct regression *regression, double failures, double cycles);

/* NAN if the runs show no positive cost. */
double regression_slope(const struct regression *regression);

/* The share of the squared cycles that the line explains. */
double regression_fit(const struct regression *regression);

/* Section 4.2.3. Areas are in square millimetres, with cells of size 1 and no spares. */
struct die {
    double area, cache_area;
    double defects; /* in a square centimetre */
};
double die_area(const struct die *die, double cell_size, size_t ways, unsigned spares);

/* Footnote 7. */
double die_yield(const struct die *die, double area);

#endif
