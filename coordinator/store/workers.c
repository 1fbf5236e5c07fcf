#include "coordinator/store/workers.h"

#include "coordinator/store/campaigns.h"
#include "coordinator/store/measurements.h"
#include "coordinator/store/results.h"
#include "coordinator/store/spaces.h"
#include "coordinator/store/statement.h"

static int64_t find_worker(struct store *store, const struct uuid *worker)
{
    return store_value(store, "SELECT id FROM worker WHERE uuid = ?", "t", worker->text);
}

int64_t store_add_effort(struct store *store, int64_t campaign, const struct identity *worker,
                         const struct effort *effort)
{
    int64_t id = find_worker(store, &worker->uuid);
    if (!id)
        id =
            store_value(store, "INSERT INTO worker (uuid, host, pid) VALUES (?, ?, ?) RETURNING id",
                        "tti", worker->uuid.text, worker->host, worker->pid);
    store_execute(
        store,
        "INSERT INTO effort VALUES (?, ?, ?, ?, ?, " SQL_NOW ", " SQL_NOW
        ") ON CONFLICT DO UPDATE SET "
        "leases = leases + excluded.leases, experiments = experiments + excluded.experiments, "
        "seconds = seconds + excluded.seconds, last_seen = excluded.last_seen",
        "iiiif", campaign, id, effort->leases, effort->experiments, effort->seconds);
    return id;
}

void store_add_checks(struct store *store, int64_t campaign, const struct checks *checks,
                      double seconds)
{
    store_execute(store,
                  "UPDATE campaign SET checks = checks + ?, skipped_checks = skipped_checks + ?, "
                  "mismatches = mismatches + ?, seconds = seconds + ? WHERE id = ?",
                  "iiifi", checks->made, checks->skipped, checks->mismatched, seconds, campaign);
}

bool store_trusts_worker(struct store *store, const struct uuid *worker)
{
    return !store_value(store, "SELECT NOT trusted FROM worker WHERE uuid = ?", "t", worker->text);
}

/* Returns whether the space lost anything. */
static bool take_back(struct store *store, struct stored_space *space, int64_t worker)
{
    store_execute(store, "DELETE FROM word WHERE space = ? AND coalesce(worker = ?, 1)", "ii",
                  space->id, worker);
    if (store->failure || !sqlite3_changes64(store->connection))
        return false;
    store_drop_stray_measurements(store, space->id);
    store_forget_counts(store, space);
    space->pilot = (struct pilot){0};
    space->run = store_count_experiments(store, space->id);
    store_save_space(store, space);
    return true;
}

static void drop_results(struct store *store, int64_t id)
{
    struct stored_spaces spaces = {0};
    for (int64_t campaign = 0; (campaign = store_campaign_after(store, campaign));) {
        if (!store_value(store, "SELECT experiments FROM effort WHERE campaign = ? AND worker = ?",
                         "ii", campaign, id))
            continue;
        store_load_spaces(store, campaign, &spaces);
        for (unsigned i = 0; i < spaces.count; i++)
            if (take_back(store, &spaces.items[i], id) &&
                store_state(store, campaign) == STATE_FINISHED)
                store_set_state(store, campaign, STATE_QUEUED,
                                "after a mismatch, some of its results must be run again");
    }
    stored_spaces_finish(&spaces);
}

void store_distrust_worker(struct store *store, const struct uuid *worker)
{
    int64_t id = find_worker(store, worker);
    store_execute(store, "UPDATE worker SET trusted = 0 WHERE id = ?", "i", id);
    drop_results(store, id);
}

void store_suspect_worker(struct store *store, const struct uuid *worker)
{
    store_execute(store, "UPDATE worker SET suspect = 1 WHERE uuid = ?", "t", worker->text);
}

void store_acquit_suspects(struct store *store)
{
    store_execute(store, "UPDATE worker SET suspect = 0 WHERE suspect", "");
}

void store_drop_results_of_suspects(struct store *store)
{
    static const char next[] = "SELECT min(id) FROM worker WHERE suspect AND id > ?";
    for (int64_t id = 0; (id = store_value(store, next, "i", id));) {
        drop_results(store, id);
        store_execute(store, "UPDATE worker SET suspect = 0 WHERE id = ?", "i", id);
    }
}
