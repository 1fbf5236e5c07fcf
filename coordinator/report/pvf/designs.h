/* Cell size against die yield: the figures of each cell with each number of spares. */
#ifndef UPSET_COORDINATOR_REPORT_PVF_DESIGNS_H
#define UPSET_COORDINATOR_REPORT_PVF_DESIGNS_H

#include "coordinator/report/pvf/pvf.h"

/* The smallest die first. The caller owns the array. */
json_t *designs_describe(const program_list *programs, const struct pvf_options *options);

#endif
