#include "coordinator/dispatch/serving/desk.h"

#include <stdlib.h>

#include "common/log.h"
#include "coordinator/campaign/campaign.h"
#include "coordinator/dispatch/serving/queue.h"
#include "coordinator/store/spaces.h"

static const double UPLOAD_PATIENCE = 60;

struct upload {
    uint64_t route, job, size;
    struct buffer encoded;
    double heard;
};

/* Takes the answer, or tells the error if there is none. */
static void reply(const struct desk *desk, uint64_t route, json_t *answer,
                  const struct error *error)
{
    char *text = answer ? json_dumps(answer, JSON_COMPACT) : copy_text(error->text);
    gate_send(desk->gate, route,
              &(struct message){MESSAGE_REPLY, .number = answer ? STATUS_DONE : error->status,
                                .payload = span_of_text(text)});
    free(text);
    json_decref(answer);
}

static json_t *known(double value)
{
    return value > 0 ? json_real(value) : json_null();
}

static json_t *describe_campaign(const struct desk *desk, int64_t campaign)
{
    json_t *about = store_describe_campaign(desk->store, campaign);
    struct stored_spaces spaces = {0};
    store_load_spaces(desk->store, campaign, &spaces);
    uint64_t done = 0, planned = 0;
    for (const struct stored_space *space = spaces.items; space < spaces.items + spaces.count;
         space++) {
        done += space->run;
        planned += space->planned > space->run ? space->planned : space->run;
    }
    stored_spaces_finish(&spaces);
    enum state state = store_state(desk->store, campaign);
    bool finished = state == STATE_FINISHED;
    const struct progress *progress = state == STATE_RUNNING && campaign == desk->activity->campaign
                                          ? &desk->activity->progress
                                          : &(struct progress){0};
    /* A campaign that was asked for more has only its old plan, until it makes a new one. */
    bool outdated = !finished && planned && done >= planned;
    double fraction = finished ? 1 : planned ? (double)done / (double)planned : 0;
    json_t *row =
        json_pack("{sO? sO? sO? sI so? so? so so sO?}", "campaign",
                  json_object_get(about, "campaign"), "uuid", json_object_get(about, "uuid"),
                  "state", json_object_get(about, "state"), "experiments_done", (json_int_t)done,
                  "experiments_planned", outdated ? NULL : json_integer((json_int_t)planned),
                  "fraction", outdated ? NULL : json_real(fraction), "rate",
                  known(progress_rate(progress)), "seconds_left",
                  known(progress_seconds_left(progress)), "note", json_object_get(about, "note"));
    json_decref(about);
    return row;
}

/* Ends a transaction, and keeps the answer only if that works. */
static json_t *commit_answer(const struct desk *desk, json_t *answer, struct error *error)
{
    if (store_commit(desk->store, error))
        return answer;
    json_decref(answer);
    return NULL;
}

static json_t *status(struct desk *desk, struct error *error)
{
    desk->asked = process_now();
    json_t *campaigns = json_array();
    store_begin(desk->store);
    for (int64_t campaign = 0; (campaign = store_campaign_after(desk->store, campaign));)
        json_array_append_new(campaigns, describe_campaign(desk, campaign));
    return commit_answer(desk,
                         json_pack("{so so sb}", "campaigns", campaigns, "workers",
                                   roster_describe(desk->roster), "paused", desk->activity->paused),
                         error);
}

static json_t *cancel(const struct desk *desk, struct span text, struct error *error)
{
    char *name = copy_bytes(text.bytes, text.size);
    int64_t campaign = 0;
    store_begin(desk->store);
    bool ok = store_need_campaign(desk->store, name, &campaign, error);
    enum state state = store_state(desk->store, campaign);
    if (ok && !state_is_waiting(state) && state != STATE_CANCELLED)
        ok = bad_input(error, "the campaign '%s' has ended: it is %s", name, state_names[state]);
    if (ok)
        store_set_state(desk->store, campaign, STATE_CANCELLED, NULL);
    json_t *answer = commit_answer(desk, ok ? describe_campaign(desk, campaign) : NULL, error);
    if (answer) {
        log_message("%s: cancelled", name);
        desk->activity->withdrawn |= campaign == desk->activity->campaign;
    }
    free(name);
    return answer;
}

static json_t *accept_job(const struct desk *desk, const struct upload *upload, struct error *error)
{
    struct span encoded = buffer_span(&upload->encoded);
    struct job job = {0};
    struct entry entry;
    bool ok = (!desk->closing || failed(error, "the coordinator is stopping")) &&
              ((job_id(encoded) == upload->job && job_decode(&job, encoded)) ||
               failed(error, "the campaign was damaged on its way")) &&
              campaign_check(&job, error) && queue_add(desk->store, &job, &entry, error);
    if (ok && entry.changed) {
        log_message("%s: queued", setting_text(job.settings, "name"));
        desk->activity->withdrawn |= entry.campaign == desk->activity->campaign;
    }
    job_finish(&job);
    if (!ok)
        return NULL;
    store_begin(desk->store);
    return commit_answer(desk, describe_campaign(desk, entry.campaign), error);
}

static void drop_upload(struct desk *desk, struct upload *upload)
{
    buffer_finish(&upload->encoded);
    *upload = desk->uploads.items[--desk->uploads.count];
}

static void continue_upload(struct desk *desk, struct upload *upload)
{
    upload->heard = process_now();
    if (upload->encoded.size < upload->size) {
        gate_send(desk->gate, upload->route,
                  &(struct message){MESSAGE_FETCH, upload->job, .number = upload->encoded.size});
        return;
    }
    struct error error = {0};
    reply(desk, upload->route, accept_job(desk, upload, &error), &error);
    drop_upload(desk, upload);
}

static void on_submit(struct desk *desk, uint64_t route, const struct message *message)
{
    for (size_t i = desk->uploads.count; i-- > 0;)
        if (desk->uploads.items[i].route == route ||
            process_now() - desk->uploads.items[i].heard > UPLOAD_PATIENCE)
            drop_upload(desk, &desk->uploads.items[i]);
    if (message->number > JOB_SIZE_LIMIT) {
        reply(desk, route, NULL,
              &(struct error){STATUS_BAD_INPUT, "the campaign's files are too large"});
        return;
    }
    struct upload *upload = LIST_ADD(desk->uploads);
    *upload = (struct upload){route, message->job, message->number};
    continue_upload(desk, upload);
}

static void on_piece(struct desk *desk, uint64_t route, const struct message *piece)
{
    for (size_t i = 0; i < desk->uploads.count; i++) {
        struct upload *upload = &desk->uploads.items[i];
        if (upload->route == route && upload->job == piece->job &&
            upload->encoded.size == piece->number) {
            buffer_append(&upload->encoded, piece->payload.bytes, piece->payload.size);
            continue_upload(desk, upload);
            return;
        }
    }
}

bool desk_handle(struct desk *desk, const struct sender *sender, const struct message *message)
{
    struct error error = {0};
    bool restricted = message->kind == MESSAGE_SUBMIT || message->kind == MESSAGE_CANCEL;
    if (restricted && !sender->administrator)
        gate_refuse(desk->gate, sender->route,
                    "a worker's ticket cannot submit or cancel; use the administrator's, whose "
                    "name ends in .admin");
    else if (message->kind == MESSAGE_STATUS)
        reply(desk, sender->route, status(desk, &error), &error);
    else if (message->kind == MESSAGE_CANCEL)
        reply(desk, sender->route, cancel(desk, message->payload, &error), &error);
    else if (message->kind == MESSAGE_SUBMIT)
        on_submit(desk, sender->route, message);
    else if (message->kind == MESSAGE_PIECE)
        on_piece(desk, sender->route, message);
    else
        return false;
    return true;
}

void desk_finish(struct desk *desk)
{
    while (desk->uploads.count)
        drop_upload(desk, desk->uploads.items);
    free(desk->uploads.items);
}
