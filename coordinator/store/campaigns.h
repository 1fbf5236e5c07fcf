/* The campaigns of a database: their jobs, their states and their golden runs. */
#ifndef UPSET_COORDINATOR_STORE_CAMPAIGNS_H
#define UPSET_COORDINATOR_STORE_CAMPAIGNS_H

#include "coordinator/store/store.h"
#include "worker/models/model.h"

enum state {
    STATE_QUEUED,
    STATE_RUNNING,
    STATE_INTERRUPTED,
    STATE_CANCELLED,
    STATE_INCOMPLETE, /* some experiments cannot be run */
    STATE_FAILED,
    STATE_FINISHED,
};
extern const char *const state_names[];

/* Whether a coordinator takes up a campaign in this state without being told to. */
static inline bool state_is_waiting(enum state state)
{
    return state <= STATE_INTERRUPTED;
}

/* Campaigns have positive ids. These give 0 if there is none. */
int64_t store_find_campaign(struct store *store, const char *name);
int64_t store_campaign_after(struct store *store, int64_t campaign); /* in the order of creation */
int64_t store_next_in_queue(struct store *store);

/* Like store_find_campaign(), with a message that lists the campaigns there are. A NULL name stands
 * for the only one. */
bool store_need_campaign(struct store *store, const char *name, int64_t *campaign,
                         struct error *error);

/* Both put the campaign at the end of the queue. */
int64_t store_add_campaign(struct store *store, const struct job *job);
void store_renew_campaign(struct store *store, int64_t campaign, const struct job *job);

/* Fills a zeroed job, which must be finished, and passes it through campaign_restore(). If the
 * transaction has failed, it is store_commit() that says why. */
bool store_load_job(struct store *store, int64_t campaign, struct job *job, struct error *error);

void store_set_settings(struct store *store, int64_t campaign, const json_t *settings);

void store_set_engine(struct store *store, int64_t campaign, enum engine_kind engine);

enum state store_state(struct store *store, int64_t campaign);
void store_set_state(struct store *store, int64_t campaign, enum state state, const char *note);

/* Keeps the first golden run, and returns whether this one equals it. */
bool store_keep_golden(struct store *store, int64_t campaign, const struct golden *golden,
                       const struct survey *survey);

/* One topic of the survey's profile, which the caller owns. NULL if the campaign has no such topic.
 */
json_t *store_load_profile(struct store *store, int64_t campaign, const char *topic);

/* Its row of the view `campaigns`, with the JSON in it parsed. The caller owns it. */
json_t *store_describe_campaign(struct store *store, int64_t campaign);

#endif
