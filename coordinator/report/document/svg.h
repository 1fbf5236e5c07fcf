/* A chart as inline SVG. Positions across are percentages, so a chart fits any screen while its
 * text keeps its size. */
#ifndef UPSET_COORDINATOR_REPORT_DOCUMENT_SVG_H
#define UPSET_COORDINATOR_REPORT_DOCUMENT_SVG_H

#include "coordinator/report/document/chart.h"

void svg_append_chart(struct buffer *out, const struct chart *chart);

#endif
