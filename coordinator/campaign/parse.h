/* From YAML to a tree. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_PARSE_H
#define UPSET_COORDINATOR_CAMPAIGN_PARSE_H

#include "coordinator/campaign/tree.h"

enum {
    CAMPAIGN_FILE_LIMIT = 1 << 20,
    CAMPAIGN_DEPTH_LIMIT = 32,
    CAMPAIGN_SECTION_LIMIT = 256, /* keys */
    /* These two count what an alias stands for each time that it is used. */
    CAMPAIGN_NODE_LIMIT = 100000,
    CAMPAIGN_TEXT_LIMIT = 4 << 20,
};

/* Adds the one document in `text` to the tree, with aliases and merge keys expanded. `start` is
 * the mark of its first line. NULL on an error. */
struct node *parse_yaml(struct tree *tree, const char *text, struct mark start,
                        struct error *error);

#endif
