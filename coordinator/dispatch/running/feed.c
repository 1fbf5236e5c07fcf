#include "coordinator/dispatch/running/feed.h"

#include "coordinator/store/results.h"

enum { MOST_FATAL = 8, LOOK_UPS_AT_ONCE = 1 << 14, WORDS_BETWEEN_BEATS = 1 << 10 };
static const double BEAT_INTERVAL = 0.005, IDLE_WAIT = 0.05, COMMIT_INTERVAL = 0.25;

static bool halt(struct feed *feed, enum halt reason)
{
    if (feed->halt == HALT_NONE)
        feed->halt = reason;
    return false;
}

bool feed_transact(struct feed *feed, void (*work)(void *context), void *context)
{
    return server_transact(feed->server, work, context, feed->error) || halt(feed, HALT_ERROR);
}

static void note_progress(struct feed *feed)
{
    const struct stored_spaces *spaces = &feed->recorder.spaces;
    uint64_t done = 0, planned = 0;
    for (unsigned i = 0; i < spaces->count; i++) {
        done += spaces->items[i].run;
        planned += spaces->items[i].planned;
    }
    progress_update(&feed->server->activity.progress, done, planned);
}

static bool commit(struct feed *feed)
{
    if (!feed->recorder.leases || !recorder_has_news(&feed->recorder))
        return true;
    if (!feed_transact(feed, recorder_write, &feed->recorder))
        return false;
    recorder_committed(&feed->recorder);
    note_progress(feed);
    feed->committed = process_now();
    return true;
}

static enum halt reason_to_halt(const struct feed *feed)
{
    struct server *server = feed->server;
    const struct leases *leases = feed->recorder.leases;
    /* Even before a stop, so that the database learns of the mismatch. */
    if (leases && leases_judged(leases, VERDICT_DISPUTED, 0))
        return HALT_DISPUTE;
    if (process_asked_to_stop()) {
        (void)interrupted(feed->error);
        return HALT_ERROR;
    }
    if (server->activity.withdrawn)
        return HALT_WITHDRAWN;
    if (leases && leases_judged(leases, VERDICT_FATAL, MOST_FATAL - 1))
        return HALT_FATAL;
    /* A launcher can end while the workers that it started go on. */
    bool hope = !server->launcher || launcher_tend(server->launcher, feed->error) ||
                server_expects_workers(server);
    return hope ? HALT_NONE : HALT_ERROR;
}

static bool attend(struct feed *feed, double timeout)
{
    if (feed->halt != HALT_NONE)
        return false;
    struct server *server = feed->server;
    server_pump(server, timeout);
    enum halt reason = reason_to_halt(feed);
    feed->attended = process_now();
    if (reason != HALT_NONE) {
        struct error kept = *feed->error;
        if (commit(feed))
            *feed->error = kept;
        return halt(feed, reason);
    }
    progress_show(&server->activity.progress, roster_count(server->roster));
    return feed->attended - feed->committed < COMMIT_INTERVAL || commit(feed);
}

static bool beat(void *context)
{
    struct feed *feed = context;
    return process_now() - feed->attended < BEAT_INTERVAL ? feed->halt == HALT_NONE
                                                          : attend(feed, 0);
}

void feed_init(struct feed *feed, struct server *server, int64_t campaign,
               const struct study *study, struct error *error)
{
    double now = process_now();
    *feed = (struct feed){server,          {server->store, campaign, study, .recorded = now},
                          {beat, feed},    error,
                          .attended = now, .committed = now};
}

void feed_finish(struct feed *feed)
{
    roster_withdraw(feed->server->roster);
    recorder_finish(&feed->recorder);
}

struct update {
    struct recorder *recorder;
    void (*change)(void *context, unsigned index, struct stored_space *space);
    void *context;
};

static void write_update(void *context)
{
    const struct update *update = context;
    struct stored_spaces *spaces = &update->recorder->spaces;
    if (!recorder_load(update->recorder))
        return;
    for (unsigned i = 0; i < spaces->count; i++) {
        update->change(update->context, i, &spaces->items[i]);
        store_save_space(update->recorder->store, &spaces->items[i]);
    }
}

bool feed_update_spaces(struct feed *feed,
                        void (*change)(void *context, unsigned index, struct stored_space *space),
                        void *context)
{
    if (!feed_transact(feed, write_update, &(struct update){&feed->recorder, change, context}))
        return false;
    note_progress(feed);
    return true;
}

struct look_up {
    struct store *store;
    int64_t space;
    const struct word *words;
    size_t first, end;
    uint32_t *stored;
    struct endings *endings;
};

static void read_words(void *context)
{
    const struct look_up *job = context;
    struct endings ignored;
    for (size_t i = job->first; i < job->end; i++)
        job->stored[i] = store_find_word(job->store, job->space, &job->words[i],
                                         job->endings ? &job->endings[i] : &ignored);
}

bool feed_look_up(struct feed *feed, unsigned space, const struct word *words, size_t count,
                  uint32_t *stored, struct endings *endings)
{
    struct look_up job = {feed->server->store, feed->recorder.spaces.items[space].id, words};
    job.stored = stored;
    job.endings = endings;
    for (; job.first < count; job.first = job.end) {
        job.end = count - job.first > LOOK_UPS_AT_ONCE ? job.first + LOOK_UPS_AT_ONCE : count;
        if (!feed_transact(feed, read_words, &job) || !beat(feed))
            return false;
    }
    return true;
}

bool feed_word(struct feed *feed, unsigned space, const struct word *word)
{
    struct leases *leases = feed->recorder.leases;
    while (!leases_want_words(leases))
        if (!attend(feed, IDLE_WAIT))
            return false;
    leases_add(leases, space, word);
    return leases_added(leases) % WORDS_BETWEEN_BEATS || beat(feed);
}

void feed_round(struct feed *feed, unsigned space, const struct sample *sample, struct draws draws)
{
    *LIST_ADD(feed->recorder.rounds) =
        (struct round){space, sample, draws, leases_added(feed->recorder.leases)};
}

bool feed_drain(struct feed *feed)
{
    struct leases *leases = feed->recorder.leases;
    leases_close(leases);
    bool going = attend(feed, 0);
    while (going && leases_watermark(leases) < leases_added(leases))
        going = attend(feed, IDLE_WAIT);
    return going && commit(feed);
}
