/* --set KEY=VALUE. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_OVERRIDE_H
#define UPSET_COORDINATOR_CAMPAIGN_OVERRIDE_H

#include "coordinator/campaign/tree.h"

/* Replaces or adds one value below the tree's root, which is a section. */
bool override_apply(struct tree *tree, const char *argument, struct error *error);

#endif
