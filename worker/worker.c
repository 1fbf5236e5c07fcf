#include "worker/worker.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/link.h"
#include "common/process.h"
#include "common/text.h"
#include "worker/models/model.h"

enum { PINGS_BEFORE_RESEND = 5 };
static const double IDLE_WAIT = 0.1, BEAT_INTERVAL = 0.01, SILENCE_BEFORE_RECONNECT = 10,
                    ATTACHED_GRACE = 2, FIRST_CONTACT = 60, STALL = 1;

/* A lease, from its arrival until the coordinator has no more use for it. */
struct held {
    uint64_t id;
    unsigned space;
    struct word *words; /* NULL from the start of its run */
    size_t count;
    struct buffer result; /* empty until the end of its run */
    uint64_t microseconds;
    unsigned pings; /* since the result was last sent */
};

struct worker {
    const struct worker_options *options;
    volatile bool *has_loaded; /* for its crew */
    struct uuid uuid;
    struct link *link;
    double heard, dialled, beaten;
    double closed; /* when the other end closed the connection, or 0 */
    bool met, ended;
    struct error *error; /* once it has ended, with STATUS_DONE if it was released */

    uint64_t wanted, wanted_size; /* the coordinator's job */
    uint64_t newest_lease;        /* that the last PING told of */
    struct buffer encoded;        /* as much of the wanted job as has arrived */
    size_t size_at_last_ping;

    uint64_t loaded; /* the job that the fields below belong to */
    struct job job;
    struct subject subject;
    struct engine *engine;  /* NULL unless it is ready */
    struct error inability; /* why it cannot run the job, if the status is not STATUS_DONE */

    LIST(struct held) leases; /* oldest first */
    uint64_t running;
};

static void send_bare(struct worker *worker, enum message_kind kind)
{
    link_send(worker->link, &(struct message){.kind = kind});
}

static void send_hello(struct worker *worker)
{
    char host[256] = "";
    gethostname(host, sizeof host - 1);
    char *name = format_text("%s%s", worker->uuid.text, *host ? host : "unknown");
    link_send(worker->link, &(struct message){MESSAGE_HELLO, .number = (uint64_t)getpid(),
                                              .payload = span_of_text(name)});
    free(name);
}

static bool is_ready(const struct worker *worker)
{
    return worker->engine && worker->loaded == worker->wanted;
}

static void send_state(struct worker *worker)
{
    if (worker->loaded == worker->wanted && worker->inability.status != STATUS_DONE) {
        link_send(worker->link, &(struct message){MESSAGE_UNABLE, worker->loaded,
                                                  .payload = span_of_text(worker->inability.text)});
        return;
    }
    struct buffer held = {0};
    for (size_t i = 0; i < worker->leases.count; i++)
        payload_add_lease(&held, worker->leases.items[i].id);
    link_send(worker->link, &(struct message){MESSAGE_PONG, is_ready(worker) ? worker->loaded : 0,
                                              worker->newest_lease, worker->subject.golden.digest,
                                              buffer_span(&held)});
    buffer_finish(&held);
}

static void send_result(struct worker *worker, struct held *lease)
{
    lease->pings = 0;
    link_send(worker->link, &(struct message){MESSAGE_RESULT, worker->loaded, lease->id,
                                              lease->microseconds, buffer_span(&lease->result)});
}

static void fetch_more(struct worker *worker)
{
    if (worker->loaded != worker->wanted && worker->encoded.size < worker->wanted_size)
        link_send(worker->link,
                  &(struct message){MESSAGE_FETCH, worker->wanted, .number = worker->encoded.size});
}

/* The count of leases, if it is not among them. */
static size_t position_of(const struct worker *worker, uint64_t id)
{
    size_t at = 0;
    while (at < worker->leases.count && worker->leases.items[at].id != id)
        at++;
    return at;
}

static bool holds(const struct worker *worker, uint64_t id)
{
    return position_of(worker, id) < worker->leases.count;
}

static void drop_lease(struct worker *worker, uint64_t id)
{
    size_t at = position_of(worker, id);
    if (at >= worker->leases.count)
        return;
    struct held *lease = &worker->leases.items[at];
    free(lease->words);
    buffer_finish(&lease->result);
    memmove(lease, lease + 1, (--worker->leases.count - at) * sizeof *lease);
}

static void drop_leases(struct worker *worker)
{
    while (worker->leases.count)
        drop_lease(worker, worker->leases.items->id);
}

static void on_ping(struct worker *worker, const struct message *ping)
{
    bool other_job = ping->job != worker->wanted;
    if (other_job) {
        worker->wanted = ping->job;
        worker->wanted_size = ping->number;
        buffer_finish(&worker->encoded);
        drop_leases(worker);
    }
    if (other_job || worker->encoded.size == worker->size_at_last_ping)
        fetch_more(worker);
    worker->size_at_last_ping = worker->encoded.size;
    for (size_t i = 0; i < worker->leases.count; i++) {
        struct held *lease = &worker->leases.items[i];
        if (lease->result.size && ++lease->pings >= PINGS_BEFORE_RESEND)
            send_result(worker, lease);
    }
    worker->newest_lease = ping->lease;
    send_state(worker);
}

static void on_piece(struct worker *worker, const struct message *piece)
{
    if (piece->job != worker->wanted || piece->number != worker->encoded.size)
        return;
    buffer_append(&worker->encoded, piece->payload.bytes, piece->payload.size);
    fetch_more(worker);
}

static void on_lease(struct worker *worker, const struct message *message)
{
    if (!is_ready(worker) || message->job != worker->loaded || holds(worker, message->lease))
        return;
    struct held lease = {.id = message->lease,
                         .space = (unsigned)message->number,
                         .count = message_records(message)};
    lease.words = allocate(lease.count, sizeof *lease.words);
    for (size_t i = 0; i < lease.count; i++)
        lease.words[i] = message_word(message, i);
    *LIST_ADD(worker->leases) = lease;
}

static void on_message(struct worker *worker, const struct message *message)
{
    switch (message->kind) {
    case MESSAGE_WHO:
        send_hello(worker);
        break;
    case MESSAGE_PING:
        on_ping(worker, message);
        break;
    case MESSAGE_PIECE:
        on_piece(worker, message);
        break;
    case MESSAGE_LEASE:
        on_lease(worker, message);
        break;
    case MESSAGE_ACK:
    case MESSAGE_REVOKE:
        drop_lease(worker, message->lease);
        break;
    case MESSAGE_RELEASE:
        worker->error->status = STATUS_DONE;
        worker->ended = true;
        break;
    default:
        break;
    }
}

/* Returns whether the worker goes on. */
static bool watch_silence(struct worker *worker, double now)
{
    const struct worker_options *options = worker->options;
    if (process_asked_to_stop())
        return interrupted(worker->error);
    if (options->attached && worker->closed > 0 && now - worker->closed > ATTACHED_GRACE)
        return failed(worker->error, "the coordinator at %s is gone", options->ticket.endpoint);
    if (options->attached && !worker->met && now - worker->heard > FIRST_CONTACT)
        return failed(worker->error,
                      "cannot reach the coordinator at %s; give the run a --listen address that "
                      "this machine can reach",
                      options->ticket.endpoint);
    if (now - worker->heard > options->patience)
        return failed(worker->error, "no word from the coordinator at %s for %s; giving up",
                      options->ticket.endpoint, text_duration(options->patience).text);
    if (now - worker->heard < SILENCE_BEFORE_RECONNECT ||
        now - worker->dialled < SILENCE_BEFORE_RECONNECT)
        return true;
    worker->dialled = now;
    return link_reconnect(worker->link, &options->ticket, worker->error);
}

/* Handles all that has arrived, after waiting this long for the first of it. */
static void attend(struct worker *worker, double timeout)
{
    struct message message;
    enum link_event event = LINK_QUIET;
    while (!worker->ended &&
           (event = link_receive(worker->link, timeout, &message, worker->error)) != LINK_QUIET) {
        timeout = 0;
        if (event == LINK_REFUSED) {
            worker->ended = true;
        } else if (event == LINK_CLOSED) {
            worker->closed = process_now();
        } else {
            worker->heard = process_now();
            worker->closed = 0;
            worker->met = true;
            if (event == LINK_CONNECTED)
                send_hello(worker);
            else
                on_message(worker, &message);
        }
    }
    /* After Ctrl-Z or a suspended job, the coordinator has had no time to speak either. */
    double now = process_now();
    if (now - worker->beaten > STALL)
        worker->heard = fmin(now, worker->heard + now - worker->beaten);
    worker->beaten = now;
    if (!worker->ended)
        worker->ended = !watch_silence(worker, now);
}

static bool beat(void *context)
{
    struct worker *worker = context;
    if (process_now() - worker->beaten >= BEAT_INTERVAL)
        attend(worker, 0);
    return !worker->ended && worker->loaded == worker->wanted &&
           (!worker->running || holds(worker, worker->running));
}

static void unload(struct worker *worker)
{
    engine_destroy(worker->engine);
    subject_finish(&worker->subject);
    job_finish(&worker->job);
    worker->engine = NULL;
    worker->loaded = 0;
    worker->inability.status = STATUS_DONE;
}

static void load(struct worker *worker)
{
    unload(worker);
    worker->loaded = worker->wanted;
    struct error error = {0};
    struct span encoded = buffer_span(&worker->encoded);
    bool ok = (job_id(encoded) == worker->loaded && job_decode(&worker->job, encoded)) ||
              failed(&error, "the campaign was damaged on its way");
    buffer_finish(&worker->encoded);
    if (ok && subject_init(&worker->subject, &worker->job, &(struct pulse){beat, worker}, &error)) {
        worker->engine = engine_create(&worker->subject, worker->job.engine);
    } else if (error.status == STATUS_INTERRUPTED) {
        unload(worker);
        return;
    } else {
        worker->inability = error;
    }
    send_state(worker);
}

static void run_lease(struct worker *worker, struct held *lease)
{
    /* The lease can be revoked, and the list can move, at every beat. */
    struct held taken = *lease;
    lease->words = NULL;
    worker->running = taken.id;
    struct endings *endings = allocate(taken.count, sizeof *endings);
    double start = process_now();
    bool whole = engine_run(worker->engine, taken.space, taken.words, taken.count, endings,
                            &(struct pulse){beat, worker});
    worker->running = 0;
    if (whole && holds(worker, taken.id)) {
        lease = &worker->leases.items[position_of(worker, taken.id)];
        size_t values = 0;
        for (size_t i = 0; i < taken.count; i++) {
            payload_add_endings(&lease->result, &endings[i]);
            values +=
                (size_t)count_bits(taken.words[i].bits) * worker->subject.golden.measurement_count;
        }
        if (values)
            payload_add_measurements(&lease->result, engine_measured(worker->engine), values);
        lease->microseconds = (uint64_t)((process_now() - start) * 1e6);
        send_result(worker, lease);
    } else {
        drop_lease(worker, taken.id);
    }
    free(endings);
    free(taken.words);
}

/* Returns whether there was anything to do. */
static bool work(struct worker *worker)
{
    if (worker->wanted && worker->loaded != worker->wanted &&
        worker->encoded.size >= worker->wanted_size) {
        *worker->has_loaded = false;
        load(worker);
        *worker->has_loaded = true;
        return true;
    }
    for (size_t i = 0; i < worker->leases.count; i++)
        if (worker->leases.items[i].words) {
            run_lease(worker, &worker->leases.items[i]);
            return true;
        }
    return false;
}

bool worker_run(const struct worker_options *options, volatile bool *loaded, struct error *error)
{
    struct worker worker = {.options = options, .uuid = process_new_uuid(), .error = error};
    worker.has_loaded = loaded;
    worker.heard = worker.dialled = worker.beaten = process_now();
    worker.link = link_create(&options->ticket, error);
    if (!worker.link)
        return false;
    while (!worker.ended)
        attend(&worker, work(&worker) ? 0 : IDLE_WAIT);
    if (error->status == STATUS_INTERRUPTED || error->status == STATUS_DONE)
        send_bare(&worker, MESSAGE_BYE);
    link_destroy(worker.link);
    drop_leases(&worker);
    free(worker.leases.items);
    buffer_finish(&worker.encoded);
    unload(&worker);
    return error->status == STATUS_DONE;
}
