#include "coordinator/dispatch/serving/queue.h"

#include <sys/stat.h>

#include "common/log.h"
#include "common/text.h"
#include "coordinator/campaign/campaign.h"
#include "coordinator/store/spaces.h"

static void keep_drawn_samples(struct store *store, int64_t campaign, struct job *job)
{
    struct stored_spaces spaces = {0};
    store_load_spaces(store, campaign, &spaces);
    uint64_t drawn = 0, wanted = sampling_of(job->settings).samples;
    for (unsigned i = 0; i < spaces.count; i++)
        drawn = spaces.items[i].drawn > drawn ? spaces.items[i].drawn : drawn;
    stored_spaces_finish(&spaces);
    if (!wanted || drawn <= wanted)
        return;
    log_message("%s already has %s samples a space, more than the %s asked for; it keeps them",
                setting_text(job->settings, "name"), text_count(drawn).text,
                text_count(wanted).text);
    json_object_set_new(setting_at(job->settings, "sampling"), "samples",
                        json_integer((json_int_t)drawn));
}

/* The intervals of earlier rounds have the old level. Counting again needs no experiment. */
static void forget_intervals(struct store *store, int64_t campaign)
{
    struct stored_spaces spaces = {0};
    store_load_spaces(store, campaign, &spaces);
    for (struct stored_space *space = spaces.items; space < spaces.items + spaces.count; space++)
        if (space->drawn) {
            store_forget_counts(store, space);
            store_save_space(store, space);
        }
    stored_spaces_finish(&spaces);
}

static bool continues(const struct store *store, const struct job *job, const struct job *stored,
                      struct error *error)
{
    if (campaign_continues(job, stored, error))
        return true;
    struct error difference = *error;
    error_set(error, STATUS_BAD_INPUT, "%s: %s; give it another `name`, or use another --db",
              store_path(store), difference.text);
    return false;
}

/* Only reports read the rates, so new ones are no reason to run anything. */
static void adopt_rates(struct store *store, int64_t campaign, const struct job *job,
                        struct job *stored)
{
    json_t *rates = json_object_get(job->settings, "rates");
    if (json_equal(rates, json_object_get(stored->settings, "rates")))
        return;
    bool changed = rates ? json_object_set(stored->settings, "rates", rates) == 0
                         : json_object_del(stored->settings, "rates") == 0;
    if (changed)
        store_set_settings(store, campaign, stored->settings);
}

static bool renew(struct store *store, struct job *job, struct entry *entry, struct error *error)
{
    struct job stored = {0};
    bool ok = store_load_job(store, entry->campaign, &stored, error) &&
              continues(store, job, &stored, error);
    if (ok) {
        keep_drawn_samples(store, entry->campaign, job);
        if (sampling_of(job->settings).confidence != sampling_of(stored.settings).confidence)
            forget_intervals(store, entry->campaign);
        enum state state = store_state(store, entry->campaign);
        bool same = json_equal(setting_at(job->settings, "sampling"),
                               setting_at(stored.settings, "sampling")) &&
                    !campaign_grows(job, &stored);
        entry->changed = !same || (state != STATE_FINISHED &&
                                   (!state_is_waiting(state) || job->engine != stored.engine));
        if (entry->changed) {
            store_renew_campaign(store, entry->campaign, job);
        } else {
            entry->state = state;
            adopt_rates(store, entry->campaign, job, &stored);
        }
    }
    job_finish(&stored);
    return ok;
}

bool queue_add(struct store *store, struct job *job, struct entry *entry, struct error *error)
{
    const char *name = setting_text(job->settings, "name");
    store_begin(store);
    *entry = (struct entry){store_find_campaign(store, name), STATE_QUEUED, true};
    bool ok = true;
    if (entry->campaign)
        ok = renew(store, job, entry, error);
    else
        entry->campaign = store_add_campaign(store, job);
    return store_commit(store, error) && ok;
}

bool queue_probe(const char *path, const struct job *job, struct error *error)
{
    struct stat about;
    if (!store_probe(path, error))
        return false;
    /* What a reader cannot open, such as a file that was only just made, is the writer's to judge.
     */
    struct store *store =
        stat(path, &about) == 0 ? store_open(path, STORE_READ, &(struct error){0}) : NULL;
    if (!store)
        return true;
    struct job stored = {0};
    store_begin(store);
    int64_t campaign = store_find_campaign(store, setting_text(job->settings, "name"));
    bool ok = !campaign || (store_load_job(store, campaign, &stored, error) &&
                            continues(store, job, &stored, error));
    ok = store_commit(store, error) && ok;
    job_finish(&stored);
    store_close(store);
    return ok;
}
