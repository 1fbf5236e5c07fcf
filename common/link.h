/* The client's end of a connection to a coordinator, for workers and for control commands. */
#ifndef UPSET_COMMON_LINK_H
#define UPSET_COMMON_LINK_H

#include "common/protocol.h"
#include "common/ticket.h"

struct link;

enum link_event {
    LINK_QUIET,
    LINK_MESSAGE,
    LINK_CONNECTED, /* for the first time or again; the other end may be a new process */
    LINK_CLOSED,    /* by the other end's system, as when its process is gone */
    LINK_REFUSED,   /* for good; the error says why */
};

/* The coordinator need not be there yet. */
struct link *link_create(const struct ticket *ticket, struct error *error);

/* Waits a moment for messages that are still on their way out. */
void link_destroy(struct link *link);

/* Drops the connection, which may be dead without TCP knowing it, and makes a new one. */
bool link_reconnect(struct link *link, const struct ticket *ticket, struct error *error);

/* Never blocks. The message is lost if there is no connection. */
void link_send(struct link *link, const struct message *message);

/* The message's payload is valid until the next call. */
enum link_event link_receive(struct link *link, double timeout, struct message *message,
                             struct error *error);

#endif
