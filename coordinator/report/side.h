/* One of the two campaigns of a comparison, as it stood at one moment. */
#ifndef UPSET_COORDINATOR_REPORT_SIDE_H
#define UPSET_COORDINATOR_REPORT_SIDE_H

#include "coordinator/store/spaces.h"

struct side {
    json_t *about;
    struct job job;
    struct stored_spaces spaces;
};

/* Fills a zeroed side, which must be finished. A NULL name stands for the only campaign. */
bool side_init(struct side *side, const char *path, const char *name, struct error *error);
void side_finish(struct side *side);

#endif
