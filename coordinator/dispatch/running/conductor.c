#include "coordinator/dispatch/running/conductor.h"

#include <inttypes.h>
#include <stdlib.h>

#include "coordinator/dispatch/running/dispute.h"
#include "coordinator/dispatch/running/goals.h"
#include "coordinator/dispatch/running/passes.h"
#include "coordinator/dispatch/running/scan.h"

struct conductor {
    struct feed feed;
    struct study *study;
    struct error unusable; /* why the stored job is, if the status is not STATUS_DONE */
    bool same_golden;
    struct evidence censuses[MOST_SPACES];
    enum state state;
    struct buffer note;
};

static void read_job(void *context)
{
    struct conductor *conductor = context;
    const struct recorder *recorder = &conductor->feed.recorder;
    struct job *job = &conductor->study->job;
    job_finish(job);
    /* The views and the estimates read the stored settings, so those get the new defaults too. */
    if (store_load_job(recorder->store, recorder->campaign, job, &conductor->unusable))
        store_set_settings(recorder->store, recorder->campaign, job->settings);
}

static void write_state(void *context)
{
    struct conductor *conductor = context;
    const struct recorder *recorder = &conductor->feed.recorder;
    if (conductor->feed.server->activity.withdrawn)
        conductor->state = store_state(recorder->store, recorder->campaign);
    else
        store_set_state(recorder->store, recorder->campaign, conductor->state,
                        conductor->note.size ? buffer_text(&conductor->note) : NULL);
}

static void write_start(void *context)
{
    struct conductor *conductor = context;
    struct recorder *recorder = &conductor->feed.recorder;
    write_state(conductor);
    conductor->same_golden =
        store_keep_golden(recorder->store, recorder->campaign, &conductor->study->subject.golden,
                          &conductor->study->survey);
    store_load_spaces(recorder->store, recorder->campaign, &recorder->spaces);
}

static void write_censuses(void *context)
{
    const struct conductor *conductor = context;
    const struct recorder *recorder = &conductor->feed.recorder;
    for (unsigned i = 0; i < conductor->study->survey.space_count; i++)
        store_add_space(recorder->store, recorder->campaign, &conductor->study->survey.spaces[i],
                        &conductor->censuses[i]);
}

static bool has_grown(const struct conductor *conductor, unsigned index)
{
    const struct study *study = conductor->study;
    return study->subject.model->growing_key &&
           study->survey.spaces[index].size >
               evidence_whole(&conductor->feed.recorder.spaces.items[index].evidence).size;
}

/* The words stay. The scan adds them up again, and runs only the new ones. */
static void resize_space(void *context, unsigned index, struct stored_space *space)
{
    const struct conductor *conductor = context;
    if (has_grown(conductor, index))
        store_resize_space(conductor->feed.recorder.store, space, &conductor->censuses[index]);
}

/* Those of a new campaign, or of one with a space that has grown. */
static bool count_classes(struct conductor *conductor)
{
    struct feed *feed = &conductor->feed;
    bool is_new = !feed->recorder.spaces.count, is_due = is_new, going = true;
    for (unsigned i = 0; i < feed->recorder.spaces.count; i++)
        is_due = is_due || has_grown(conductor, i);
    if (!is_due)
        return true;
    feed->server->activity.progress.stage = "counting classes";
    for (unsigned i = 0; going && i < conductor->study->survey.space_count; i++)
        going = census_take(conductor->study, i, &feed->pulse, &conductor->censuses[i]);
    return going && (is_new ? feed_transact(feed, write_censuses, conductor)
                            : feed_update_spaces(feed, resize_space, conductor));
}

static bool run_experiments(struct conductor *conductor)
{
    struct feed *feed = &conductor->feed;
    feed->recorder.leases = roster_offer(feed->server->roster, &conductor->study->job,
                                         &conductor->study->subject.golden);
    return count_classes(conductor) && goals_set(feed) && scan_spaces(feed) && passes_run(feed) &&
           goals_review(feed);
}

static bool is_whole(const struct stored_spaces *spaces)
{
    for (const struct stored_space *space = spaces->items; space < spaces->items + spaces->count;
         space++)
        if (space->evidence.method == METHOD_EXHAUSTIVE ? space->run < space->planned
                                                        : space->drawn < space->wanted)
            return false;
    return true;
}

static void name_fatal_experiments(struct conductor *conductor)
{
    buffer_print(&conductor->note, "some experiments have no outcome");
    const struct batch *batch = NULL;
    for (size_t i = 0; (batch = leases_judged(conductor->feed.recorder.leases, VERDICT_FATAL, i));
         i++)
        buffer_print(
            &conductor->note, "%s space %s, cycle %" PRIu64 ", location %" PRIu64 ", bit %u",
            i ? ";" : ", because they killed every worker that ran them:",
            conductor->study->survey.spaces[batch->space].name, batch->words->cycle,
            batch->words->location, batch->words->first_bit + lowest_bit(batch->words->bits));
}

/* Returns the state that the campaign has come to. */
static enum state conduct(struct conductor *conductor)
{
    struct feed *feed = &conductor->feed;
    struct study *study = conductor->study;
    struct error trouble = conductor->unusable;
    if (trouble.status != STATUS_DONE ||
        (!study->subject.model && !study_init(study, &feed->pulse, &trouble))) {
        if (feed->halt != HALT_NONE)
            return STATE_INTERRUPTED;
        *feed->error = trouble;
        return STATE_FAILED;
    }
    if (!feed_transact(feed, write_start, conductor))
        return STATE_INTERRUPTED;
    if (!conductor->same_golden) {
        error_set(feed->error, STATUS_FAILED,
                  "the golden run differs from the one that this campaign began with; finish it "
                  "with the release that began it, or run it into another database");
        return STATE_FAILED;
    }
    while (!run_experiments(conductor) && feed->halt != HALT_FATAL) {
        if (feed->halt != HALT_DISPUTE || !dispute_settle(feed))
            return STATE_INTERRUPTED;
        feed->halt = HALT_NONE;
    }
    if (feed->halt != HALT_FATAL && is_whole(&feed->recorder.spaces))
        return STATE_FINISHED;
    name_fatal_experiments(conductor);
    error_set(feed->error, STATUS_FAILED, "incomplete: %s", buffer_text(&conductor->note));
    return STATE_INCOMPLETE;
}

static void conclude(struct conductor *conductor)
{
    struct feed *feed = &conductor->feed;
    struct error *error = feed->error, trouble;
    if (conductor->state == STATE_FAILED)
        buffer_print(&conductor->note, "%s", error->text);
    bool interruption = conductor->state == STATE_INTERRUPTED && feed->halt != HALT_WITHDRAWN;
    if (interruption) {
        /* No matter if this fails: a campaign that runs without a coordinator is interrupted. */
        store_begin(feed->server->store);
        write_state(conductor);
        store_commit(feed->server->store, &trouble);
        conductor->state = STATE_INTERRUPTED;
    } else if (!server_transact(feed->server, write_state, conductor, &trouble)) {
        *error = trouble;
        conductor->state = STATE_INTERRUPTED;
    }
}

enum state conduct_campaign(struct server *server, int64_t campaign, struct study *study,
                            struct error *error)
{
    struct conductor conductor = {.study = study, .state = STATE_RUNNING};
    feed_init(&conductor.feed, server, campaign, study, error);
    server->activity = (struct activity){campaign, .paused = server->activity.paused};
    if (study->job.settings || feed_transact(&conductor.feed, read_job, &conductor)) {
        const char *name = setting_text(study->job.settings, "name");
        server->activity.progress = progress_begin(name, "golden run");
        conductor.state = conduct(&conductor);
        progress_end();
        conclude(&conductor);
        if (name && (conductor.state == STATE_FAILED || conductor.state == STATE_INCOMPLETE))
            error_prefix(error, "%s", name);
    } else {
        conductor.state = STATE_INTERRUPTED;
    }
    server->activity.campaign = 0;
    feed_finish(&conductor.feed);
    for (unsigned i = 0; i < MOST_SPACES; i++)
        free(conductor.censuses[i].strata);
    buffer_finish(&conductor.note);
    return conductor.state;
}
