/* The table of blocks, for campaigns that estimate each block on its own. */
#ifndef UPSET_COORDINATOR_REPORT_BLOCKS_H
#define UPSET_COORDINATOR_REPORT_BLOCKS_H

#include "coordinator/report/document/document.h"
#include "coordinator/store/store.h"

/* Adds `blocks` to the figures of a space. */
void blocks_find(json_t *space, struct store *store, const char *campaign);

/* Adds nothing unless a space has several blocks. */
void blocks_add_table(struct document *document, const json_t *spaces);

#endif
