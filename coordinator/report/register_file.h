/* The part of a report on a register file, in the terms of Vallero and Di Carlo. */
#ifndef UPSET_COORDINATOR_REPORT_REGISTER_FILE_H
#define UPSET_COORDINATOR_REPORT_REGISTER_FILE_H

#include "coordinator/report/document/document.h"
#include "coordinator/store/spaces.h"

/* Adds the key `register_file` to a campaign's figures: null without such a space. */
void register_file_find(json_t *campaign, struct store *store, const struct stored_spaces *spaces);

void register_file_add_sections(struct document *document, const json_t *campaign);

#endif
