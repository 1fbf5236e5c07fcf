#include "common/link.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <zmq.h>

#include "common/alloc.h"

/* A coordinator that dies in a handshake looks like one with another key, but not many times. */
enum { HANDSHAKES_TO_TRY = 8, FAREWELL_MILLISECONDS = 200 };

struct link {
    void *context, *socket, *monitor;
    char endpoint[ENDPOINT_SIZE];
    unsigned generation, failed_handshakes;
    zmq_msg_t received;
    struct buffer frame;
};

static void set_number(void *socket, int option, int value)
{
    zmq_setsockopt(socket, option, &value, sizeof value);
}

static void disconnect(struct link *link, int linger)
{
    if (link->socket) {
        zmq_socket_monitor(link->socket, NULL, 0);
        set_number(link->socket, ZMQ_LINGER, linger);
        zmq_close(link->socket);
    }
    if (link->monitor)
        zmq_close(link->monitor);
    link->socket = link->monitor = NULL;
}

bool link_reconnect(struct link *link, const struct ticket *ticket, struct error *error)
{
    disconnect(link, 0);
    memcpy(link->endpoint, ticket->endpoint, ENDPOINT_SIZE);
    link->socket = zmq_socket(link->context, ZMQ_DEALER);
    link->monitor = zmq_socket(link->context, ZMQ_PAIR);
    if (!link->socket || !link->monitor)
        return failed(error, "cannot make a socket: %s", zmq_strerror(errno));

    /* A refused client's sends still succeed: only the monitor tells. */
    char events[48];
    snprintf(events, sizeof events, "inproc://events-%u", link->generation++);
    zmq_socket_monitor(link->socket, events,
                       ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_HANDSHAKE_SUCCEEDED |
                           ZMQ_EVENT_HANDSHAKE_FAILED_AUTH | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL |
                           ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL);
    zmq_connect(link->monitor, events);

    int64_t largest = 2 * (int64_t)PROTOCOL_REPLY_LIMIT;
    zmq_setsockopt(link->socket, ZMQ_MAXMSGSIZE, &largest, sizeof largest);
    set_number(link->socket, ZMQ_IPV6, strchr(ticket->endpoint, '[') != NULL);
    set_number(link->socket, ZMQ_IMMEDIATE, 1); /* nothing stale is kept for the next connection */
    set_number(link->socket, ZMQ_RECONNECT_IVL_MAX, 1000);
    set_number(link->socket, ZMQ_CONNECT_TIMEOUT, 3000);
    if (zmq_setsockopt(link->socket, ZMQ_CURVE_SERVERKEY, ticket->server_key, KEY_SIZE) != 0 ||
        zmq_setsockopt(link->socket, ZMQ_CURVE_PUBLICKEY, ticket->holder.public_key, KEY_SIZE) !=
            0 ||
        zmq_setsockopt(link->socket, ZMQ_CURVE_SECRETKEY, ticket->holder.secret_key, KEY_SIZE) != 0)
        return failed(error, "cannot use the ticket's keys: this libzmq was built without CURVE");
    if (zmq_connect(link->socket, ticket->endpoint) != 0)
        return bad_input(error, "cannot connect to the ticket's endpoint %s: %s", ticket->endpoint,
                         zmq_strerror(errno));
    return true;
}

struct link *link_create(const struct ticket *ticket, struct error *error)
{
    struct link *link = allocate(1, sizeof *link);
    link->context = zmq_ctx_new();
    zmq_msg_init(&link->received);
    if (link_reconnect(link, ticket, error))
        return link;
    link_destroy(link);
    return NULL;
}

void link_destroy(struct link *link)
{
    if (!link)
        return;
    disconnect(link, FAREWELL_MILLISECONDS);
    zmq_msg_close(&link->received);
    while (link->context && zmq_ctx_term(link->context) != 0 && errno == EINTR)
        continue;
    buffer_finish(&link->frame);
    free(link);
}

void link_send(struct link *link, const struct message *message)
{
    buffer_clear(&link->frame);
    message_encode(message, &link->frame);
    zmq_send(link->socket, link->frame.bytes, link->frame.size, ZMQ_DONTWAIT);
}

static enum link_event refused(const struct link *link, const char *why, struct error *error)
{
    error_set(error, STATUS_FAILED, "refused by the coordinator at %s: %s", link->endpoint, why);
    return LINK_REFUSED;
}

static enum link_event read_monitor(struct link *link, struct error *error)
{
    struct __attribute__((packed)) {
        uint16_t kind;
        uint32_t value;
    } event;
    if (zmq_recv(link->monitor, &event, sizeof event, ZMQ_DONTWAIT) != sizeof event)
        return LINK_QUIET;
    zmq_recv(link->monitor, NULL, 0, ZMQ_DONTWAIT); /* the endpoint */

    switch (event.kind) {
    case ZMQ_EVENT_HANDSHAKE_SUCCEEDED:
        link->failed_handshakes = 0;
        return LINK_CONNECTED;
    case ZMQ_EVENT_DISCONNECTED:
        return LINK_CLOSED;
    case ZMQ_EVENT_HANDSHAKE_FAILED_AUTH:
        return refused(link, "it does not know this ticket's key; copy its current ticket", error);
    case ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL:
        return refused(link, "what listens there does not use this ticket's keys", error);
    default:
        /* A handshake that timed out says nothing about keys. */
        if (event.value == EAGAIN || ++link->failed_handshakes < HANDSHAKES_TO_TRY)
            return LINK_QUIET;
        return refused(link, "the ticket was made by another coordinator; copy its current ticket",
                       error);
    }
}

static enum link_event read_socket(struct link *link, struct message *message, struct error *error)
{
    if (zmq_msg_recv(&link->received, link->socket, ZMQ_DONTWAIT) < 0)
        return LINK_QUIET;
    char why[1024];
    switch (message_decode(
        (struct span){zmq_msg_data(&link->received), zmq_msg_size(&link->received)}, message)) {
    case DECODED:
        if (message->kind != MESSAGE_REFUSE)
            return LINK_MESSAGE;
        snprintf(why, sizeof why, "%.*s", (int)message->payload.size,
                 (const char *)message->payload.bytes);
        return refused(link, why, error);
    case DECODED_OTHER_VERSION:
        snprintf(why, sizeof why,
                 "it speaks protocol version %" PRIu64
                 " and this upset speaks %d; use the same release everywhere",
                 message->number, PROTOCOL_VERSION);
        return refused(link, why, error);
    default:
        return LINK_QUIET;
    }
}

enum link_event link_receive(struct link *link, double timeout, struct message *message,
                             struct error *error)
{
    zmq_pollitem_t items[] = {
        {.socket = link->monitor, .events = ZMQ_POLLIN},
        {.socket = link->socket, .events = ZMQ_POLLIN},
    };
    if (zmq_poll(items, COUNT_OF(items), (long)(timeout * 1000)) <= 0)
        return LINK_QUIET;
    return items[0].revents ? read_monitor(link, error) : read_socket(link, message, error);
}
