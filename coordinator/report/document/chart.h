/* Charts as plain data. A chart keeps its own copy of every label, but not of its axes' titles. */
#ifndef UPSET_COORDINATOR_REPORT_DOCUMENT_CHART_H
#define UPSET_COORDINATOR_REPORT_DOCUMENT_CHART_H

#include "common/alloc.h"
#include "common/outcome.h"
#include "coordinator/report/document/cell.h"

enum chart_kind {
    CHART_BARS,   /* a labelled row for each bar, along x */
    CHART_POINTS, /* the same with a dot for each, which suits ratios and logarithmic axes */
    CHART_PLOT,   /* series of points in x and y */
    CHART_MAP,    /* labelled rows of tiles, along x */
};

/* Those of outcomes come last. Charts that show no outcomes may use them for anything. */
enum colour { COLOUR_MAIN, COLOUR_SECOND, COLOUR_MUTED, COLOUR_OF_OUTCOME };

static inline enum colour outcome_colour(enum outcome outcome)
{
    return (enum colour)(COLOUR_OF_OUTCOME + (unsigned)outcome);
}

/* It spans the data. What is not finite, or not positive on a logarithmic axis, is not drawn; the
 * end of such an interval lies at the edge. */
struct axis {
    const char *title; /* a constant, or NULL */
    enum cell cell;
    bool logarithmic;
    bool from_zero;
    bool has_reference; /* a dashed line, such as a ratio of 1 or a target */
    double reference;
};

/* The value is NAN if only the interval is known. There is no interval unless low < high. */
struct bar {
    const char *label;
    double value, low, high;
    enum colour colour;
};

struct point {
    double x, y;
    double low, high;  /* of y, as in a bar */
    const char *label; /* or NULL */
};

enum mark {
    MARK_LINE = 1,
    MARK_STEPS = 2, /* a line that keeps each y until the next x */
    MARK_BAND = 4,  /* the intervals as an area; without it, dots have whiskers */
    MARK_DOTS = 8,
    MARK_DASHED = 16, /* with a line or steps */
};

struct series {
    const char *name; /* for the legend, or NULL */
    unsigned marks;
    enum colour colour;
    LIST(struct point) points;
};

enum { TILE_LEVELS = 4 };

/* A tile that is used has a pale ground, and on it a stripe as thick as its level. */
struct tile {
    bool used;
    uint8_t level; /* from 0 to TILE_LEVELS */
    uint8_t colour;
};

struct chart {
    enum chart_kind kind;
    struct axis x, y;
    LIST(struct bar) bars;      /* of a map, only their labels count: one for each row */
    LIST(struct series) series; /* of a map, only the legend */
    LIST(struct tile) tiles;    /* row by row */
    double first, last;         /* the x of a map's edges */
};

struct chart *chart_create(enum chart_kind kind);
void chart_destroy(struct chart *chart);

void chart_add_bar(struct chart *chart, struct bar bar);
void chart_add_series(struct chart *chart, const char *name, unsigned marks, enum colour colour);

/* To the last series. */
void chart_add_point(struct chart *chart, struct point point);

#endif
