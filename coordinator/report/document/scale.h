/* An axis fitted to its data: where a value lies on it, and its ticks. */
#ifndef UPSET_COORDINATOR_REPORT_DOCUMENT_SCALE_H
#define UPSET_COORDINATOR_REPORT_DOCUMENT_SCALE_H

#include "coordinator/report/document/chart.h"

enum { MOST_TICKS = 12 };

/* Start with {.axis = ...}, include the data, and settle it. */
struct scale {
    const struct axis *axis;
    bool has_data;
    double low, high; /* exponents of ten, on a logarithmic axis */
    double ticks[MOST_TICKS];
    size_t tick_count;
};

bool scale_shows(const struct scale *scale, double value);
void scale_include(struct scale *scale, double value);

/* Chooses about that many round ticks. With `widen`, the ends move out to ticks. */
void scale_settle(struct scale *scale, unsigned ticks, bool widen);

/* From 0 to 100. */
double scale_percent(const struct scale *scale, double value);

struct short_text scale_label(const struct scale *scale, double tick);

#endif
