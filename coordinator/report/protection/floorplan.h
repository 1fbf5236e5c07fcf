/* The floorplan of a design to protect: its blocks, and the techniques on offer for each. */
#ifndef UPSET_COORDINATOR_REPORT_PROTECTION_FLOORPLAN_H
#define UPSET_COORDINATOR_REPORT_PROTECTION_FLOORPLAN_H

#include "common/alloc.h"
#include "coordinator/analysis/accelerator.h"

/* Zero is the empty floorplan. It owns the names. */
struct floorplan {
    char *name;
    LIST(struct protected_block) blocks;
    LIST(struct protection) techniques; /* the first is `none` */
    bool has_areas;                     /* if not, both areas of a block are its flip-flops */
    bool partial;                       /* its campaign is not finished */
    double confidence;                  /* 0 if the blocks have no intervals */
    double cycles;                      /* of an inference; 0 if they are not known */
    uint64_t macs;                      /* 0 if they are not known */
};

/* What stands for the built-in techniques in place of a path. */
extern const char floorplan_built_in_name[];

void floorplan_finish(struct floorplan *plan);

bool floorplan_read_blocks(struct floorplan *plan, const char *path, struct error *error);

/* For the blocks that it has. */
bool floorplan_read_areas(struct floorplan *plan, const char *path, struct error *error);

/* Adds to those that it has. */
bool floorplan_read_techniques(struct floorplan *plan, const char *path, struct error *error);

#endif
