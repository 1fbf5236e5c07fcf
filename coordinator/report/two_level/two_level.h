/* The report of `upset two-level`. docs/two-level.md lists its keys. */
#ifndef UPSET_COORDINATOR_REPORT_TWO_LEVEL_TWO_LEVEL_H
#define UPSET_COORDINATOR_REPORT_TWO_LEVEL_TWO_LEVEL_H

#include "coordinator/report/document/document.h"
#include "coordinator/report/two_level/workload.h"

struct two_level_options {
    bool relative; /* the user's own rates are */
    double target; /* NAN if there is none */
};

/* The figures of at least one workload, the worst first. NULL if they cannot be ranked together. */
json_t *two_level_figures(const workload_list *workloads, const struct two_level_options *options,
                          struct error *error);

/* Fills a document whose `data` are those figures. */
void two_level_present(struct document *document);

#endif
