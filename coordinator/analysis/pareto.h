/* Choosing one option for each block, where both costs of a choice are sums over its blocks. Sums
 * that agree to 12 digits count as equal, so that rounding never decides. */
#ifndef UPSET_COORDINATOR_ANALYSIS_PARETO_H
#define UPSET_COORDINATOR_ANALYSIS_PARETO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MOST_OPTIONS = 32 };

/* Finite, and not negative. */
struct cost {
    double x, y;
};

struct menu {
    size_t blocks, options; /* at least one of each */
    struct cost *costs;     /* block by block */
};

/* A choice is the option of each block, a byte each. These follow each other by rising x. */
struct front {
    uint8_t *choices; /* the caller frees them */
    size_t count;
    bool complete;
};

bool pareto_at_most(double value, double limit);

/* One choice for each pair of costs that no choice beats. There can be exponentially many: past
 * `most`, it gives only those along the front's convex hull, and is not complete. */
struct front pareto_front(const struct menu *menu, size_t most);

enum search { SEARCH_FOUND, SEARCH_IMPOSSIBLE, SEARCH_TOO_HARD };

/* Of the choices whose y is within the limit, one with the least x, and then the least y. It does
 * without the whole front, and gives up rather than guess if its time or memory would run out. */
enum search pareto_least_x(const struct menu *menu, double limit, uint8_t *choice);

/* The same with x and y swapped. */
enum search pareto_least_y(const struct menu *menu, double limit, uint8_t *choice);

#endif
