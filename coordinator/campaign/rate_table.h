/* A rate table: how often faults in the hardware manifest in each way, for an issued instruction of
 * each group. These are the pIAS of Hari et al. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_RATE_TABLE_H
#define UPSET_COORDINATOR_CAMPAIGN_RATE_TABLE_H

#include "common/job.h"
#include "coordinator/campaign/table.h"

struct node;

/* What stands for the built-in table in place of a path, and that table as CSV. */
extern const char rate_table_built_in_name[], rate_table_built_in[];

/* A row's pair. Names that the models know have the models' spelling; others may be anything. */
struct pair_name {
    const char *group, *manifestation;
};

/* From the first two columns. The names last as long as the table. */
bool pair_name_read(const struct table *table, size_t row, struct pair_name *name,
                    struct error *error);
bool pair_name_equal(struct pair_name a, struct pair_name b);

/* A `crash` or a `hang` ends the program, and so needs no experiment. */
bool pair_name_is_fatal(struct pair_name name);

struct pair_rate {
    struct pair_name name;
    double value;
};

struct rate_table {
    struct table table;
    LIST(struct pair_rate) rates; /* one for each row */
};

/* Each fills a zeroed table, which must be finished whether or not it succeeds. */
bool rate_table_read(struct rate_table *rates, const char *path, struct error *error);
bool rate_table_parse(struct rate_table *rates, const char *path, struct span content,
                      struct error *error);
void rate_table_finish(struct rate_table *rates);

/* Whether all its rates are the built-in ones, which are relative wherever they are read from. */
bool rate_table_is_built_in(const struct rate_table *rates);

/* For a campaign's checked settings: turns `faults.rates` into `faults.pairs`, and gives pairs the
 * space `results` and sampling by block. `root` is what was written. */
bool rate_table_settle(json_t *settings, const struct job *job, const struct node *root,
                       struct error *error);

#endif
