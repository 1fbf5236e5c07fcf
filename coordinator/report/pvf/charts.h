/* The charts of the performance vulnerability factor, from the figures of one program. */
#ifndef UPSET_COORDINATOR_REPORT_PVF_CHARTS_H
#define UPSET_COORDINATOR_REPORT_PVF_CHARTS_H

#include "coordinator/report/document/document.h"

void pvf_chart_curve(struct document *document, const json_t *program);
void pvf_chart_bounds(struct document *document, const json_t *program, const json_t *result);
void pvf_chart_validation(struct document *document, const json_t *validation);
void pvf_chart_designs(struct document *document, const json_t *designs);

#endif
