#include "coordinator/store/campaigns.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/process.h"
#include "common/text.h"
#include "coordinator/campaign/campaign.h"
#include "coordinator/store/statement.h"

const char *const state_names[] = {"queued",     "running", "interrupted", "cancelled",
                                   "incomplete", "failed",  "finished",    NULL};

#define NEXT_TURN "(SELECT coalesce(max(turn), 0) + 1 FROM campaign)"

int64_t store_find_campaign(struct store *store, const char *name)
{
    return store_value(store, "SELECT id FROM campaign WHERE name = ?", "t", name);
}

int64_t store_campaign_after(struct store *store, int64_t campaign)
{
    return store_value(store, "SELECT min(id) FROM campaign WHERE id > ?", "i", campaign);
}

int64_t store_next_in_queue(struct store *store)
{
    return store_value(
        store,
        "SELECT id FROM campaign WHERE state IN ('queued', 'running', 'interrupted') ORDER BY turn",
        "");
}

bool store_need_campaign(struct store *store, const char *name, int64_t *campaign,
                         struct error *error)
{
    *campaign = name ? store_find_campaign(store, name)
                     : store_value(store, "SELECT min(id) FROM campaign HAVING count(*) = 1", "");
    if (*campaign)
        return true;
    sqlite3_stmt *names = statement_bind(
        store, "SELECT coalesce(group_concat(quote(name), ', '), 'none') FROM campaign", "");
    const char *list = statement_row(store, names) ? column_text(names, 0) : "none";
    if (name)
        error_set(error, STATUS_BAD_INPUT, "%s has no campaign '%s'; it has %s", store->path, name,
                  list);
    else
        error_set(error, STATUS_BAD_INPUT, "name a campaign, as in %s:NAME; it has %s", store->path,
                  list);
    statement_close(names);
    return false;
}

int64_t store_add_campaign(struct store *store, const struct job *job)
{
    char *settings = json_dumps(job->settings, JSON_COMPACT);
    struct uuid uuid = process_new_uuid();
    int64_t campaign = store_value(
        store,
        "INSERT INTO campaign (name, uuid, state, settings, engine, version, turn, created) "
        "VALUES (?, ?, 'queued', ?, ?, ?, " NEXT_TURN ", " SQL_NOW ") RETURNING id",
        "ttttt", setting_text(job->settings, "name"), uuid.text, settings,
        engine_names[job->engine], UPSET_VERSION);
    free(settings);
    for (size_t i = 0; i < job->files.count; i++) {
        struct span content = buffer_span(&job->files.items[i].content);
        struct digest digest = digest_of(content);
        store_execute(store, "INSERT INTO input VALUES (?, ?, ?, ?)", "ittb", campaign,
                      job->files.items[i].key, digest.text, content);
    }
    return campaign;
}

void store_set_settings(struct store *store, int64_t campaign, const json_t *settings)
{
    char *text = json_dumps(settings, JSON_COMPACT);
    store_execute(store, "UPDATE campaign SET settings = ? WHERE id = ?", "ti", text, campaign);
    free(text);
}

void store_renew_campaign(struct store *store, int64_t campaign, const struct job *job)
{
    store_set_settings(store, campaign, job->settings);
    store_execute(store,
                  "UPDATE campaign SET engine = ?, state = 'queued', note = NULL, finished = NULL, "
                  "turn = " NEXT_TURN " WHERE id = ?",
                  "ti", engine_names[job->engine], campaign);
}

bool store_load_job(struct store *store, int64_t campaign, struct job *job, struct error *error)
{
    sqlite3_stmt *row =
        statement_bind(store, "SELECT settings, engine FROM campaign WHERE id = ?", "i", campaign);
    while (statement_row(store, row)) {
        job->settings = json_loads(column_text(row, 0), 0, NULL);
        job->engine = choice_index(engine_names, column_text(row, 1)) == ENGINE_PLAIN ? ENGINE_PLAIN
                                                                                      : ENGINE_FAST;
    }
    if (!json_is_object(job->settings))
        store_note_damage(store, "a campaign's settings are not JSON");
    row = statement_bind(store,
                         "SELECT key, digest, content FROM input WHERE campaign = ? ORDER BY rowid",
                         "i", campaign);
    while (statement_row(store, row)) {
        struct span content = column_span(row, 2);
        if (strcmp(digest_of(content).text, column_text(row, 1)) != 0)
            store_note_damage(store, "a campaign's file does not match its digest");
        buffer_append(job_add_file(job, column_text(row, 0)), content.bytes, content.size);
    }
    if (store->failure)
        return false;
    if (campaign_restore(job, error))
        return true;
    error_prefix(error, "%s holds a campaign that this release cannot use", store->path);
    return false;
}

void store_set_engine(struct store *store, int64_t campaign, enum engine_kind engine)
{
    store_execute(store, "UPDATE campaign SET engine = ? WHERE id = ?", "ti", engine_names[engine],
                  campaign);
}

enum state store_state(struct store *store, int64_t campaign)
{
    int state = -1;
    sqlite3_stmt *row =
        statement_bind(store, "SELECT state FROM campaign WHERE id = ?", "i", campaign);
    while (statement_row(store, row))
        state = choice_index(state_names, column_text(row, 0));
    return state < 0 ? STATE_FAILED : (enum state)state;
}

void store_set_state(struct store *store, int64_t campaign, enum state state, const char *note)
{
    store_execute(store,
                  "UPDATE campaign SET state = ?1, note = ?2, "
                  "finished = CASE ?1 WHEN 'finished' THEN " SQL_NOW " END WHERE id = ?3",
                  "tti", state_names[state], note, campaign);
}

static void keep_profile(struct store *store, int64_t campaign, json_t *profile)
{
    for (void *at = json_object_iter(profile); at; at = json_object_iter_next(profile, at)) {
        char *content = json_dumps(json_object_iter_value(at), JSON_COMPACT | JSON_ENCODE_ANY);
        store_execute(store, "INSERT OR IGNORE INTO profile VALUES (?, ?, ?)", "itt", campaign,
                      json_object_iter_key(at), content);
        free(content);
    }
}

json_t *store_load_profile(struct store *store, int64_t campaign, const char *topic)
{
    json_t *content = NULL;
    sqlite3_stmt *row =
        statement_bind(store, "SELECT content FROM profile WHERE campaign = ? AND topic = ?", "it",
                       campaign, topic);
    while (statement_row(store, row))
        if (!(content = json_loads(column_text(row, 0), JSON_DECODE_ANY, NULL)))
            store_note_damage(store, "a campaign's profile is not JSON");
    return content;
}

bool store_keep_golden(struct store *store, int64_t campaign, const struct golden *golden,
                       const struct survey *survey)
{
    char digest[17], *machine = json_dumps(survey->machine, JSON_COMPACT);
    snprintf(digest, sizeof digest, "%016" PRIx64, golden->digest);
    store_execute(store,
                  "UPDATE campaign SET golden_cycles = ?, golden_digest = ?, golden_status = ?, "
                  "memory_bytes = ?, machine = ? WHERE id = ? AND golden_digest IS NULL",
                  "itniti", golden->cycles, digest, golden->exit_status, survey->memory_bytes,
                  machine, campaign);
    free(machine);
    keep_profile(store, campaign, survey->profile);
    return store_value(store, "SELECT golden_digest = ? FROM campaign WHERE id = ?", "ti", digest,
                       campaign);
}

static void parse_member(json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    json_t *parsed = text ? json_loads(text, 0, NULL) : NULL;
    json_object_set_new(object, key, parsed ? parsed : json_null());
}

json_t *store_describe_campaign(struct store *store, int64_t campaign)
{
    json_t *rows = statement_objects(
        store,
        statement_bind(
            store,
            "SELECT * FROM campaigns WHERE campaign = (SELECT name FROM campaign WHERE id = ?)",
            "i", campaign));
    json_t *about = json_array_size(rows) ? json_incref(json_array_get(rows, 0)) : json_object();
    json_decref(rows);
    parse_member(about, "machine");
    parse_member(about, "settings");
    const char *state = setting_text(about, "state");
    if (state && strcmp(state, state_names[STATE_RUNNING]) == 0 && !store_has_writer(store))
        json_object_set_new(about, "state", json_string(state_names[STATE_INTERRUPTED]));
    return about;
}
