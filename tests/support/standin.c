#include "tests/support/standin.h"

#include <sys/resource.h>
#include <unistd.h>
#include <zmq.h>

#include "tests/support/check.h"

enum { MOST_SOCKETS = 8192, WAIT_MILLISECONDS = 5 };

struct troupe *troupe_create(const char *ticket)
{
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});
    struct troupe *troupe = allocate(1, sizeof *troupe);
    struct error error;
    if (!ticket_read(&troupe->ticket, ticket, &error))
        give_up("%s", error.text);
    troupe->context = zmq_ctx_new();
    zmq_ctx_set(troupe->context, ZMQ_MAX_SOCKETS, MOST_SOCKETS);
    zmq_ctx_set(troupe->context, ZMQ_BLOCKY, 0);
    return troupe;
}

void *troupe_socket(const struct troupe *troupe, const struct ticket *keys)
{
    void *socket = zmq_socket(troupe->context, ZMQ_DEALER);
    assert_non_null(socket);
    if (keys)
        assert_false(
            zmq_setsockopt(socket, ZMQ_CURVE_SERVERKEY, keys->server_key, KEY_SIZE) ||
            zmq_setsockopt(socket, ZMQ_CURVE_PUBLICKEY, keys->holder.public_key, KEY_SIZE) ||
            zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, keys->holder.secret_key, KEY_SIZE));
    return socket;
}

void socket_send(void *socket, const struct message *message)
{
    struct buffer frame = {0};
    message_encode(message, &frame);
    zmq_send(socket, frame.bytes, frame.size, ZMQ_DONTWAIT);
    buffer_finish(&frame);
}

static void send_hello(const struct standin *standin)
{
    char *name = format_text("%sstand-in", standin->uuid.text);
    socket_send(standin->socket, &(struct message){MESSAGE_HELLO, .number = (uint64_t)getpid(),
                                                   .payload = span_of_text(name)});
    free(name);
}

static void enter(struct standin *standin)
{
    const struct ticket *ticket = &standin->troupe->ticket;
    standin->uuid = process_new_uuid();
    standin->socket = troupe_socket(standin->troupe, ticket);
    assert_int_equal(zmq_connect(standin->socket, ticket->endpoint), 0);
    send_hello(standin);
}

static void drop_leases(struct standin *standin)
{
    while (standin->held.count)
        buffer_finish(&standin->held.items[--standin->held.count].result);
}

static void leave(struct standin *standin)
{
    zmq_close(standin->socket);
    drop_leases(standin);
}

struct standin *troupe_add(struct troupe *troupe, struct role role)
{
    struct standin *standin = allocate(1, sizeof *standin);
    *standin = (struct standin){troupe, role};
    enter(standin);
    return *LIST_ADD(troupe->members) = standin;
}

static void unload(struct troupe *troupe)
{
    engine_destroy(troupe->engine);
    troupe->engine = NULL;
    subject_finish(&troupe->subject);
    job_finish(&troupe->decoded);
    buffer_finish(&troupe->encoded);
}

void troupe_destroy(struct troupe *troupe)
{
    for (size_t i = 0; i < troupe->members.count; i++) {
        struct standin *standin = troupe->members.items[i];
        leave(standin);
        free(standin->held.items);
        free(standin);
    }
    unload(troupe);
    zmq_ctx_term(troupe->context);
    free(troupe->members.items);
    free(troupe);
}

static void send_pong(const struct standin *standin)
{
    const struct troupe *troupe = standin->troupe;
    struct buffer held = {0};
    for (size_t i = 0; i < standin->held.count; i++)
        payload_add_lease(&held, standin->held.items[i].id);
    socket_send(standin->socket,
                &(struct message){MESSAGE_PONG, troupe->engine ? troupe->job : 0,
                                  standin->newest_lease,
                                  troupe->subject.golden.digest ^ standin->role.wrong_digest,
                                  buffer_span(&held)});
    buffer_finish(&held);
}

static void fetch_more(const struct standin *standin)
{
    const struct troupe *troupe = standin->troupe;
    if (troupe->encoded.size < troupe->job_size)
        socket_send(standin->socket,
                    &(struct message){MESSAGE_FETCH, troupe->job, .number = troupe->encoded.size});
}

static void on_ping(struct standin *standin, const struct message *ping)
{
    struct troupe *troupe = standin->troupe;
    if (ping->job && ping->job != troupe->job) {
        unload(troupe);
        troupe->job = ping->job;
        troupe->job_size = ping->number;
    }
    standin->pings++;
    standin->newest_lease = ping->lease;
    fetch_more(standin);
    send_pong(standin);
}

static void on_piece(const struct standin *standin, const struct message *piece)
{
    struct troupe *troupe = standin->troupe;
    if (piece->job != troupe->job || piece->number != troupe->encoded.size)
        return;
    buffer_append(&troupe->encoded, piece->payload.bytes, piece->payload.size);
    fetch_more(standin);
    if (troupe->encoded.size < troupe->job_size)
        return;
    struct error error;
    assert_true(job_decode(&troupe->decoded, buffer_span(&troupe->encoded)));
    if (!subject_init(&troupe->subject, &troupe->decoded, NULL, &error))
        give_up("%s", error.text);
    troupe->engine = engine_create(&troupe->subject, troupe->decoded.engine);
    for (size_t i = 0; i < troupe->members.count; i++)
        send_pong(troupe->members.items[i]);
}

static bool is_deadly(const struct role *role, const struct message *lease)
{
    for (size_t i = 0; role->deadly.bits && i < message_records(lease); i++) {
        struct word word = message_word(lease, i);
        if (lease->number == role->deadly_space && word.cycle == role->deadly.cycle &&
            word.location == role->deadly.location && word.first_bit == role->deadly.first_bit &&
            word.bits & role->deadly.bits)
            return true;
    }
    return false;
}

static void run(const struct standin *standin, const struct message *message,
                struct standin_lease *lease)
{
    size_t count = message_records(message);
    struct word *words = allocate(count, sizeof *words);
    struct endings *endings = allocate(count, sizeof *endings);
    for (size_t i = 0; i < count; i++) {
        words[i] = message_word(message, i);
        lease->experiments += count_bits(words[i].bits);
    }
    const struct troupe *troupe = standin->troupe;
    if (!standin->role.hollow)
        assert_true(
            engine_run(troupe->engine, (unsigned)message->number, words, count, endings, NULL));
    for (size_t i = 0; i < count; i++) {
        endings[i].planes[0] ^= standin->role.lies ? words[i].bits : 0;
        payload_add_endings(&lease->result, &endings[i]);
    }
    size_t values = lease->experiments * troupe->subject.golden.measurement_count;
    if (values) {
        payload_add_measurements(&lease->result, engine_measured(troupe->engine), values);
        lease->result.bytes[lease->result.size - (1 + values % 2) * sizeof(int64_t)] ^=
            standin->role.mismeasures;
    }
    free(words);
    free(endings);
}

static void send_results(struct standin *standin)
{
    const struct role *role = &standin->role;
    for (size_t i = 0; i < standin->held.count; i++) {
        struct standin_lease *lease = &standin->held.items[i];
        if (lease->answered)
            continue;
        if ((role->stalls && standin->answered >= role->quota) ||
            (role->takes_time && process_now() < lease->due))
            return;
        lease->answered = true;
        standin->answered++;
        socket_send(standin->socket, &(struct message){MESSAGE_RESULT, standin->troupe->job,
                                                       lease->id, (uint64_t)(lease->seconds * 1e6),
                                                       buffer_span(&lease->result)});
    }
}

static void on_lease(struct standin *standin, const struct message *message)
{
    standin->lent++;
    if (is_deadly(&standin->role, message)) {
        standin->deaths++;
        leave(standin);
        enter(standin);
        return;
    }
    struct standin_lease lease = {message->lease};
    run(standin, message, &lease);
    if (standin->role.claimed_rate > 0)
        lease.seconds = (double)lease.experiments / standin->role.claimed_rate;
    lease.due = standin->busy_until = fmax(standin->busy_until, process_now()) + lease.seconds;
    *LIST_ADD(standin->held) = lease;
}

static void on_lease_end(struct standin *standin, const struct message *message)
{
    standin->revoked += message->kind == MESSAGE_REVOKE;
    for (size_t i = 0; i < standin->held.count; i++) {
        struct standin_lease *lease = &standin->held.items[i];
        if (lease->id != message->lease)
            continue;
        if (message->kind == MESSAGE_ACK) {
            standin->acknowledged++;
            standin->experiments += lease->experiments;
        }
        buffer_finish(&lease->result);
        memmove(lease, lease + 1, (--standin->held.count - i) * sizeof *lease);
        return;
    }
}

static void on_message(struct standin *standin, const struct message *message)
{
    if (message->kind == MESSAGE_WHO)
        send_hello(standin);
    else if (message->kind == MESSAGE_PING)
        on_ping(standin, message);
    else if (message->kind == MESSAGE_PIECE)
        on_piece(standin, message);
    else if (message->kind == MESSAGE_LEASE)
        on_lease(standin, message);
    else if (message->kind == MESSAGE_ACK || message->kind == MESSAGE_REVOKE)
        on_lease_end(standin, message);
    else if (message->kind == MESSAGE_REFUSE)
        snprintf(standin->refusal, sizeof standin->refusal, "%.*s", (int)message->payload.size,
                 (const char *)message->payload.bytes);
}

static void receive_all(struct standin *standin)
{
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    while (zmq_msg_recv(&frame, standin->socket, ZMQ_DONTWAIT) >= 0) {
        struct message message;
        assert_int_equal(
            message_decode((struct span){zmq_msg_data(&frame), zmq_msg_size(&frame)}, &message),
            DECODED);
        on_message(standin, &message);
    }
    zmq_msg_close(&frame);
}

void troupe_play(struct troupe *troupe)
{
    size_t count = troupe->members.count;
    zmq_pollitem_t *items = allocate(count, sizeof *items);
    for (size_t i = 0; i < count; i++)
        items[i] = (zmq_pollitem_t){((struct standin *)troupe->members.items[i])->socket,
                                    .events = ZMQ_POLLIN};
    zmq_poll(items, (int)count, WAIT_MILLISECONDS);
    for (size_t i = 0; i < count; i++) {
        if (items[i].revents)
            receive_all(troupe->members.items[i]);
        send_results(troupe->members.items[i]);
    }
    free(items);
}
