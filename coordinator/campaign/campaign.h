/* From a campaign file, or a bare program or network, to a checked job. docs/campaigns.md has the
 * keys. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_CAMPAIGN_H
#define UPSET_COORDINATOR_CAMPAIGN_CAMPAIGN_H

#include "common/error.h"
#include "common/job.h"

/* Fills a zeroed job, which must be finished whether or not this succeeds. `overrides` are the
 * KEY=VALUE arguments of --set, and end with NULL. The settings have every default filled in. */
bool campaign_load(struct job *job, const char *path, const char *const *overrides,
                   struct error *error);

/* The same, but it refuses a campaign file. If the companion of the bare file does not exist, the
 * job has a stand-in, and `*awaited` is its key; otherwise that is NULL. */
bool campaign_load_bare(struct job *job, const char *path, const char *const *overrides,
                        const char **awaited, struct error *error);

/* Checks a job that came over the wire: its settings must be such as campaign_load() gives. */
bool campaign_check(const struct job *job, struct error *error);

/* Checks a job that a database kept, and gives it the defaults of keys that are newer than it. */
bool campaign_restore(struct job *job, struct error *error);

/* Whether `wanted` may continue `stored`: they are equal but for where their files lay, their
 * engine, the precision that they ask for, and growth. If not, the error names the first
 * difference. */
bool campaign_continues(const struct job *wanted, const struct job *stored, struct error *error);

/* Whether `wanted` asks for more than `stored` in the growing key of its model. */
bool campaign_grows(const struct job *wanted, const struct job *stored);

#endif
