#include "coordinator/dispatch/serving/roster.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <uuid/uuid.h>

#include "common/log.h"
#include "common/map.h"
#include "common/text.h"

static const double LONGEST_PING_INTERVAL = 1, PINGS_IN_TIMEOUT = 5, PINGS_UNTIL_SILENT = 2.5;

enum departure { STAYS, LEFT, REFUSED, DISCONNECTED, EXPIRED };

struct peer {
    struct roster *roster;
    uint64_t route;
    struct identity identity;
    struct holder *holder; /* once it is ready for the current job */
    unsigned missed_pings;
    enum departure departure;
    struct effort effort;
};

struct roster {
    struct gate *gate;
    struct store *store;
    double timeout, interval, pinged;
    bool chatty, released, departures;
    LIST(void *) peers;
    struct map routes; /* to positions among the peers, from 1 */

    uint64_t job, digest; /* 0 without a job */
    struct buffer encoded;
    struct leases *leases;
};

static struct peer *peer_at(const struct roster *roster, size_t index)
{
    return roster->peers.items[index];
}

struct roster *roster_create(struct gate *gate, struct store *store, double timeout, bool chatty)
{
    struct roster *roster = allocate(1, sizeof *roster);
    *roster =
        (struct roster){gate, store, timeout,
                        fmin(LONGEST_PING_INTERVAL, timeout / PINGS_IN_TIMEOUT), .chatty = chatty};
    return roster;
}

void roster_destroy(struct roster *roster)
{
    if (!roster)
        return;
    roster_withdraw(roster);
    for (size_t i = 0; i < roster->peers.count; i++)
        free(roster->peers.items[i]);
    free(roster->peers.items);
    map_finish(&roster->routes);
    free(roster);
}

static void depart(struct peer *peer, enum departure departure)
{
    if (peer->departure == STAYS || departure == LEFT)
        peer->departure = departure;
    peer->roster->departures = true;
}

static bool tell(struct peer *peer, const struct message *message)
{
    bool connected = gate_send(peer->roster->gate, peer->route, message);
    if (!connected)
        depart(peer, DISCONNECTED);
    return connected;
}

static void ping(struct peer *peer)
{
    const struct roster *roster = peer->roster;
    tell(peer, &(struct message){MESSAGE_PING, roster->job,
                                 roster->leases ? leases_newest(roster->leases) : 0,
                                 roster->encoded.size});
}

static bool mail(void *owner, enum message_kind kind, uint64_t lease, const struct batch *batch)
{
    struct peer *peer = owner;
    struct buffer words = {0};
    for (size_t i = 0; batch && i < batch->count; i++)
        payload_add_word(&words, &batch->words[i]);
    bool connected = tell(peer, &(struct message){kind, batch ? peer->roster->job : 0, lease,
                                                  batch ? batch->space : 0, buffer_span(&words)});
    buffer_finish(&words);
    return connected;
}

void roster_withdraw(struct roster *roster)
{
    for (size_t i = 0; i < roster->peers.count; i++)
        peer_at(roster, i)->holder = NULL;
    leases_destroy(roster->leases);
    buffer_finish(&roster->encoded);
    roster->leases = NULL;
    roster->job = 0;
}

struct leases *roster_offer(struct roster *roster, const struct job *job,
                            const struct golden *golden)
{
    roster_withdraw(roster);
    job_encode(job, &roster->encoded);
    roster->job = job_id(buffer_span(&roster->encoded));
    roster->digest = golden->digest;
    /* Workers may still hold leases of an earlier process, whose ids must not come again. */
    uint64_t first_id = job_id(span_of_text(process_new_uuid().text)) >> 2 | 1;
    roster->leases = leases_create(mail, first_id, golden->cycles, process_now());
    leases_expect_measurements(roster->leases, golden->measurement_count);
    for (size_t i = 0; i < roster->peers.count; i++)
        ping(roster->peers.items[i]);
    return roster->leases;
}

void roster_release(struct roster *roster)
{
    roster_withdraw(roster);
    roster->released = true;
    for (size_t i = 0; i < roster->peers.count; i++)
        tell(roster->peers.items[i], &(struct message){.kind = MESSAGE_RELEASE});
}

static struct peer *peer_named(const struct roster *roster, const struct uuid *worker)
{
    for (size_t i = 0; i < roster->peers.count; i++)
        if (strcmp(peer_at(roster, i)->identity.uuid.text, worker->text) == 0)
            return roster->peers.items[i];
    return NULL;
}

static void refuse(struct peer *peer, const char *why)
{
    log_message("refused worker %.8s on %s: %s", peer->identity.uuid.text, peer->identity.host,
                why);
    gate_refuse(peer->roster->gate, peer->route, "%s", why);
    depart(peer, REFUSED);
}

static const char WRONG_RESULTS[] = "this worker returned wrong results; test its machine";

void roster_expel(struct roster *roster, const struct uuid *worker)
{
    struct peer *peer = peer_named(roster, worker);
    if (peer)
        refuse(peer, WRONG_RESULTS);
}

static void index_routes(struct roster *roster)
{
    map_finish(&roster->routes);
    for (size_t i = 0; i < roster->peers.count; i++)
        map_put(&roster->routes, peer_at(roster, i)->route, i + 1);
}

static bool read_identity(const struct message *hello, struct identity *identity)
{
    *identity = (struct identity){.pid = (uint32_t)hello->number};
    struct span host = {hello->payload.bytes + PROTOCOL_UUID_SIZE,
                        hello->payload.size - PROTOCOL_UUID_SIZE};
    memcpy(identity->uuid.text, hello->payload.bytes, PROTOCOL_UUID_SIZE);
    memcpy(identity->host, host.bytes, host.size);
    uuid_t binary;
    return uuid_parse(identity->uuid.text, binary) == 0 && text_is_printable(host);
}

static void on_hello(struct roster *roster, uint64_t route, const struct message *hello)
{
    struct identity identity;
    if (!read_identity(hello, &identity)) {
        gate_refuse(roster->gate, route, "its UUID or the name of its host is malformed");
        return;
    }
    struct peer *peer = peer_named(roster, &identity.uuid);
    if (peer) { /* on a new connection, with its leases */
        peer->route = route;
        peer->departure = STAYS;
        peer->missed_pings = 0;
        index_routes(roster);
    } else {
        peer = allocate(1, sizeof *peer);
        *peer = (struct peer){roster, route, identity};
        *LIST_ADD(roster->peers) = peer;
        map_put(&roster->routes, route, roster->peers.count);
        if (roster->chatty)
            log_message("worker %.8s on %s joined", identity.uuid.text, identity.host);
    }
    store_begin(roster->store);
    bool trusted = store_trusts_worker(roster->store, &identity.uuid);
    store_commit(roster->store, &(struct error){0});
    if (trusted)
        ping(peer);
    else
        refuse(peer, WRONG_RESULTS);
}

static void on_pong(struct roster *roster, struct peer *peer, const struct message *pong)
{
    if (pong->number != roster->digest) {
        refuse(peer, "the worker's golden run differs from the coordinator's; use the same release "
                     "everywhere, or test its machine");
        return;
    }
    if (!peer->holder)
        peer->holder = leases_join(roster->leases, &peer->identity, peer);
    size_t count = message_records(pong);
    uint64_t *held = allocate(count, sizeof *held);
    for (size_t i = 0; i < count; i++)
        held[i] = message_held_lease(pong, i);
    leases_compare(roster->leases, peer->holder, pong->lease, held, count);
    free(held);
}

static void on_result(struct roster *roster, struct peer *peer, const struct message *message)
{
    size_t due = leases_measurements_due(roster->leases, peer->holder, message->lease);
    int64_t *measurements = allocate(due, sizeof *measurements);
    size_t count = message_measurements(message, measurements, due);
    struct endings *endings = allocate(count, sizeof *endings);
    for (size_t i = 0; i < count; i++)
        endings[i] = message_endings(message, i);
    struct result result = {message->lease, endings, count, (double)message->number * 1e-6,
                            measurements};
    uint64_t experiments = leases_receive(roster->leases, peer->holder, &result, process_now());
    free(endings);
    free(measurements);
    if (experiments)
        peer->effort =
            (struct effort){peer->effort.leases + 1, peer->effort.experiments + experiments,
                            peer->effort.seconds + result.seconds};
}

static void on_job_message(struct roster *roster, struct peer *peer, const struct message *message)
{
    struct message piece;
    if (message->kind == MESSAGE_FETCH &&
        message_piece(message, buffer_span(&roster->encoded), &piece)) {
        tell(peer, &piece);
    } else if (message->kind == MESSAGE_PONG) {
        on_pong(roster, peer, message);
    } else if (message->kind == MESSAGE_RESULT && peer->holder) {
        on_result(roster, peer, message);
    } else if (message->kind == MESSAGE_UNABLE) {
        char *why = format_text("the worker cannot run the campaign: %.*s",
                                (int)message->payload.size, (const char *)message->payload.bytes);
        refuse(peer, why);
        free(why);
    }
}

void roster_handle(struct roster *roster, uint64_t route, const struct message *message)
{
    uint64_t position = map_get(&roster->routes, route);
    struct peer *peer = position ? roster->peers.items[position - 1] : NULL;
    if (message->kind == MESSAGE_BYE) {
        if (peer)
            depart(peer, LEFT);
    } else if (roster->released) {
        gate_send(roster->gate, route, &(struct message){.kind = MESSAGE_RELEASE});
    } else if (!peer) {
        if (message->kind == MESSAGE_HELLO)
            on_hello(roster, route, message);
        else
            gate_send(roster->gate, route, &(struct message){.kind = MESSAGE_WHO});
    } else if (peer->departure != REFUSED) {
        peer->missed_pings = 0;
        if (peer->holder)
            holder_set_silent(peer->holder, false);
        if (roster->job && message->job == roster->job)
            on_job_message(roster, peer, message);
    }
}

static void log_departure(const struct roster *roster, const struct peer *peer)
{
    const char *id = peer->identity.uuid.text, *host = peer->identity.host;
    if (roster->released || process_asked_to_stop())
        return;
    if (peer->departure == EXPIRED)
        log_message("worker %.8s on %s was silent for %s; its leases expired and go to others", id,
                    host, text_duration(roster->timeout).text);
    else if (peer->departure == DISCONNECTED)
        log_message("worker %.8s on %s was lost; its leases go to others", id, host);
    else if (peer->departure == LEFT && roster->chatty)
        log_message("worker %.8s on %s left", id, host);
}

static void remove_departed(struct roster *roster)
{
    roster->departures = false;
    size_t kept = 0;
    for (size_t i = 0; i < roster->peers.count; i++) {
        struct peer *peer = roster->peers.items[i];
        if (peer->departure == STAYS) {
            roster->peers.items[kept++] = peer;
            continue;
        }
        log_departure(roster, peer);
        if (peer->holder)
            leases_leave(roster->leases, peer->holder, peer->departure >= DISCONNECTED);
        free(peer);
    }
    roster->peers.count = kept;
    index_routes(roster);
}

/* Silence is counted in pings, so that a coordinator that was held up blames nobody for it. */
static void ping_all(struct roster *roster)
{
    for (size_t i = 0; i < roster->peers.count; i++) {
        struct peer *peer = roster->peers.items[i];
        if (peer->missed_pings * roster->interval >= roster->timeout)
            depart(peer, EXPIRED);
        if (peer->holder)
            holder_set_silent(peer->holder, peer->missed_pings > PINGS_UNTIL_SILENT);
        peer->missed_pings++;
        ping(peer);
    }
}

void roster_tend(struct roster *roster, bool paused)
{
    double now = process_now();
    if (now - roster->pinged >= roster->interval) {
        roster->pinged = now;
        ping_all(roster);
    }
    if (roster->departures)
        remove_departed(roster);
    if (roster->leases && !paused)
        leases_grant(roster->leases, now);
}

size_t roster_count(const struct roster *roster)
{
    return roster->peers.count;
}

static const char *state_of(const struct peer *peer)
{
    if (peer->missed_pings > PINGS_UNTIL_SILENT)
        return "silent";
    if (!peer->holder)
        return peer->roster->job ? "loading" : "idle";
    return holder_working(peer->holder) ? "working" : "idle";
}

json_t *roster_describe(const struct roster *roster)
{
    json_t *workers = json_array();
    for (size_t i = 0; i < roster->peers.count; i++) {
        const struct peer *peer = roster->peers.items[i];
        const struct effort *effort = &peer->effort;
        json_array_append_new(
            workers,
            json_pack("{ss ss sI ss sI sI so}", "uuid", peer->identity.uuid.text, "host",
                      peer->identity.host, "pid", (json_int_t)peer->identity.pid, "state",
                      state_of(peer), "leases", (json_int_t)effort->leases, "experiments",
                      (json_int_t)effort->experiments, "rate",
                      effort->seconds > 0 ? json_real((double)effort->experiments / effort->seconds)
                                          : json_null()));
    }
    return workers;
}
