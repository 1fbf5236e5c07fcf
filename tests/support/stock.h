/* Made-up campaigns, put straight into a store. */
#ifndef UPSET_TESTS_SUPPORT_STOCK_H
#define UPSET_TESTS_SUPPORT_STOCK_H

#include "coordinator/store/campaigns.h"
#include "coordinator/store/spaces.h"

/* The test fails unless these succeed. Opening and committing both begin a transaction. */
struct store *stock_open(const char *path, enum store_mode mode);
void stock_commit(struct store *store);

/* A queued campaign with a golden run of 1,234 cycles and the program "code". */
int64_t stock_campaign(struct store *store, const char *name, enum method method);

/* Adds the space `registers`, and returns its id. */
int64_t stock_space(struct store *store, int64_t campaign, enum method method,
                    struct stratum stratum);

#endif
