/* From an outline to YAML. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_PRINT_H
#define UPSET_COORDINATOR_CAMPAIGN_PRINT_H

#include "common/outline.h"

/* An offer is its key with "# " before each line. A note starts with "## ". */
void print_outline(struct buffer *out, const struct outline *outline);

#endif
