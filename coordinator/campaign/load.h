/* The part of campaign_load() that opens no file. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_LOAD_H
#define UPSET_COORDINATOR_CAMPAIGN_LOAD_H

#include "common/bytes.h"
#include "coordinator/campaign/check.h"

/* Fills a zeroed draft from the content of `path`, which must outlive it. */
bool load_draft(struct draft *draft, const char *path, struct span content,
                const char *const *overrides, struct error *error);

#endif
