#include "coordinator/dispatch/network/gate.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>
#include <zmq.h>

#include "common/alloc.h"
#include "common/log.h"
#include "common/process.h"

enum {
    ZAP_ENFORCE_DOMAIN = 93, /* without it, everyone gets in once the handler is gone */
    ROUTE_SIZE = 5,          /* as ZeroMQ makes them: a zero and a number */
    CURVE_OVERHEAD = 64,
    FAREWELL_MILLISECONDS = 300,
    BACKLOG = 4096,
    QUEUED_MESSAGES = 256,
};
static const double COMPLAINT_INTERVAL = 5;
static const char ADMINISTRATOR[] = "administrator";

/* The frames of a request in ZeroMQ's authentication protocol, ZAP (RFC 27). */
enum {
    ZAP_VERSION,
    ZAP_REQUEST,
    ZAP_DOMAIN,
    ZAP_ADDRESS,
    ZAP_IDENTITY,
    ZAP_MECHANISM,
    ZAP_KEY,
    ZAP_FRAMES
};

struct gate {
    void *context, *router, *handler;
    uint8_t administrator_key[KEY_SIZE], worker_key[KEY_SIZE];
    zmq_msg_t received;
    struct buffer frame;
    double complained;
    char *socket_file; /* or NULL */
};

static bool set_number(void *socket, int option, int value)
{
    return zmq_setsockopt(socket, option, &value, sizeof value) == 0;
}

static bool make_sockets(struct gate *gate, const struct ticket *ticket, bool ipv6)
{
    int64_t largest = PROTOCOL_FRAME_LIMIT + CURVE_OVERHEAD;
    gate->handler = zmq_socket(gate->context, ZMQ_REP);
    gate->router = zmq_socket(gate->context, ZMQ_ROUTER);
    return gate->handler && gate->router && set_number(gate->handler, ZMQ_LINGER, 0) &&
           zmq_bind(gate->handler, "inproc://zeromq.zap.01") == 0 &&
           zmq_setsockopt(gate->router, ZMQ_ZAP_DOMAIN, "upset", 5) == 0 &&
           set_number(gate->router, ZAP_ENFORCE_DOMAIN, 1) &&
           set_number(gate->router, ZMQ_CURVE_SERVER, 1) &&
           zmq_setsockopt(gate->router, ZMQ_CURVE_SECRETKEY, ticket->server.secret_key, KEY_SIZE) ==
               0 &&
           zmq_setsockopt(gate->router, ZMQ_MAXMSGSIZE, &largest, sizeof largest) == 0 &&
           set_number(gate->router, ZMQ_ROUTER_MANDATORY, 1) &&
           set_number(gate->router, ZMQ_IPV6, ipv6) &&
           set_number(gate->router, ZMQ_BACKLOG, BACKLOG) &&
           set_number(gate->router, ZMQ_RCVHWM, QUEUED_MESSAGES) &&
           set_number(gate->router, ZMQ_TCP_KEEPALIVE, 1) &&
           set_number(gate->router, ZMQ_LINGER, FAREWELL_MILLISECONDS);
}

static bool listen_at(struct gate *gate, const struct address *address, struct ticket *ticket,
                      struct error *error)
{
    char *wanted = !address->tcp   ? copy_text(address->bound)
                   : address->port ? format_text("%s:%u", address->bound, address->port)
                                   : format_text("%s:*", address->bound);
    char bound[ENDPOINT_SIZE] = "";
    size_t size = sizeof bound;
    bool ok = (zmq_bind(gate->router, wanted) == 0 &&
               zmq_getsockopt(gate->router, ZMQ_LAST_ENDPOINT, bound, &size) == 0) ||
              bad_input(error, "cannot listen on %s: %s", wanted, zmq_strerror(errno));
    free(wanted);
    if (ok && strncmp(bound, "ipc:///", 7) == 0)
        gate->socket_file = copy_text(bound + 6);
    if (ok)
        snprintf(ticket->endpoint, ENDPOINT_SIZE, "%.300s%.8s", address->named,
                 address->tcp ? strrchr(bound, ':') : "");
    return ok;
}

struct gate *gate_open(const struct address *address, struct ticket *ticket, struct error *error)
{
    struct rlimit files; /* one for each worker */
    if (getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});

    struct gate *gate = allocate(1, sizeof *gate);
    gate->context = zmq_ctx_new();
    gate->complained = -COMPLAINT_INTERVAL;
    zmq_msg_init(&gate->received);
    memcpy(gate->administrator_key, ticket->holder.public_key, KEY_SIZE);
    memcpy(gate->worker_key, ticket->worker.public_key, KEY_SIZE);
    if (!make_sockets(gate, ticket, strchr(address->bound, '[') != NULL))
        error_set(error, STATUS_FAILED, "cannot make a socket that checks keys: %s",
                  zmq_strerror(errno));
    else if (listen_at(gate, address, ticket, error))
        return gate;
    gate_close(gate);
    return NULL;
}

void gate_close(struct gate *gate)
{
    if (!gate)
        return;
    zmq_msg_close(&gate->received);
    if (gate->router)
        zmq_close(gate->router);
    if (gate->handler)
        zmq_close(gate->handler);
    while (gate->context && zmq_ctx_term(gate->context) != 0 && errno == EINTR)
        continue;
    if (gate->socket_file)
        unlink(gate->socket_file);
    free(gate->socket_file);
    buffer_finish(&gate->frame);
    free(gate);
}

/* Strangers must not be able to fill the log. */
static bool may_complain(struct gate *gate)
{
    if (process_now() - gate->complained < COMPLAINT_INTERVAL)
        return false;
    gate->complained = process_now();
    return true;
}

static struct span content_of(zmq_msg_t *frame)
{
    return (struct span){zmq_msg_data(frame), zmq_msg_size(frame)};
}

/* Returns whether there was a request. */
static bool admit(struct gate *gate)
{
    struct buffer frames[ZAP_FRAMES] = {{0}};
    size_t count = 0;
    for (bool more = true; more && zmq_msg_recv(&gate->received, gate->handler, ZMQ_DONTWAIT) >= 0;
         count++) {
        if (count < ZAP_FRAMES)
            buffer_append(&frames[count], zmq_msg_data(&gate->received),
                          zmq_msg_size(&gate->received));
        more = zmq_msg_more(&gate->received);
    }
    if (!count)
        return false;
    bool curve = strcmp(buffer_text(&frames[ZAP_MECHANISM]), "CURVE") == 0;
    struct span key = buffer_span(&frames[ZAP_KEY]);
    const char *role =
        curve && span_equal(key, (struct span){gate->administrator_key, KEY_SIZE}) ? ADMINISTRATOR
        : curve && span_equal(key, (struct span){gate->worker_key, KEY_SIZE})      ? "worker"
                                                                                   : "";
    if (!*role && may_complain(gate))
        log_message(
            "refused a connection from %s: its key is in none of this coordinator's tickets",
            buffer_text(&frames[ZAP_ADDRESS]));
    const struct span reply[] = {span_of_text("1.0"),
                                 buffer_span(&frames[ZAP_REQUEST]),
                                 span_of_text(*role ? "200" : "400"),
                                 span_of_text(""),
                                 span_of_text(role),
                                 span_of_text("")};
    for (size_t i = 0; i < COUNT_OF(reply); i++)
        zmq_send(gate->handler, reply[i].bytes, reply[i].size,
                 i + 1 < COUNT_OF(reply) ? ZMQ_SNDMORE : 0);
    for (size_t i = 0; i < ZAP_FRAMES; i++)
        buffer_finish(&frames[i]);
    return true;
}

void gate_wait(struct gate *gate, double timeout)
{
    zmq_pollitem_t items[] = {
        {.socket = gate->handler, .events = ZMQ_POLLIN},
        {.socket = gate->router, .events = ZMQ_POLLIN},
    };
    if (zmq_poll(items, COUNT_OF(items), (long)(timeout * 1000)) <= 0 || !items[0].revents)
        return;
    for (unsigned i = 0; i < BACKLOG && admit(gate); i++)
        continue;
}

enum arrival gate_receive(struct gate *gate, struct sender *sender, struct message *message)
{
    zmq_msg_t *frame = &gate->received;
    if (zmq_msg_recv(frame, gate->router, ZMQ_DONTWAIT) < 0)
        return ARRIVAL_NONE;
    struct span route = content_of(frame);
    bool routed = route.size == ROUTE_SIZE && !route.bytes[0];
    sender->route = routed ? load_le(route.bytes, ROUTE_SIZE) | 1 : 0;
    size_t frames = 0;
    while (zmq_msg_more(frame) && zmq_msg_recv(frame, gate->router, 0) >= 0)
        frames++;
    const char *role = zmq_msg_gets(frame, "User-Id");
    sender->administrator = role && strcmp(role, ADMINISTRATOR) == 0;

    enum decoding decoding =
        routed && role && frames == 1 ? message_decode(content_of(frame), message) : DECODED_JUNK;
    if (decoding == DECODED)
        return ARRIVAL_MESSAGE;
    if (decoding == DECODED_OTHER_VERSION)
        gate_refuse(gate, sender->route,
                    "it speaks protocol version %d, not %" PRIu64
                    "; use the same release everywhere",
                    PROTOCOL_VERSION, message->number);
    if (may_complain(gate))
        log_message("dropped a message %s", decoding == DECODED_JUNK
                                                ? "that is not of the protocol"
                                                : "of another protocol version");
    return ARRIVAL_DROPPED;
}

bool gate_send(struct gate *gate, uint64_t route, const struct message *message)
{
    uint8_t name[ROUTE_SIZE];
    store_le(name, ROUTE_SIZE, route & ~UINT64_C(1));
    while (zmq_send(gate->router, name, ROUTE_SIZE, ZMQ_SNDMORE | ZMQ_DONTWAIT) < 0)
        if (errno != EINTR)
            return errno != EHOSTUNREACH;
    buffer_clear(&gate->frame);
    message_encode(message, &gate->frame);
    while (zmq_send(gate->router, gate->frame.bytes, gate->frame.size, ZMQ_DONTWAIT) < 0 &&
           errno == EINTR)
        continue;
    return true;
}

void gate_refuse(struct gate *gate, uint64_t route, const char *format, ...)
{
    char why[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why, sizeof why, format, arguments);
    va_end(arguments);
    gate_send(gate, route, &(struct message){MESSAGE_REFUSE, .payload = span_of_text(why)});
}
