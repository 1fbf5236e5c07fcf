/* The dimensions of a tensor or an array, outermost first. */
#ifndef UPSET_WORKER_MODELS_NPU_SHAPE_H
#define UPSET_WORKER_MODELS_NPU_SHAPE_H

#include <stdbool.h>
#include <stdint.h>

enum { MOST_DIMENSIONS = 8 };

struct shape {
    unsigned rank;
    uint32_t sizes[MOST_DIMENSIONS];
};

/* The number of values, or UINT32_MAX if there are at least so many. */
uint32_t shape_count(const struct shape *shape);

/* Counted from the innermost, which is 0. It is 1 beyond the rank. */
uint32_t shape_inner(const struct shape *shape, unsigned index);

/* Whether they differ at most in dimensions of size 1. */
bool shape_matches(const struct shape *a, const struct shape *b);

/* As Python writes a tuple: (16, 10) or (3,). */
struct shape_text {
    char text[12 * MOST_DIMENSIONS + 4];
};
struct shape_text shape_describe(const struct shape *shape);

#endif
