/* Where a coordinator listens, and what its tickets call that place. */
#ifndef UPSET_COORDINATOR_DISPATCH_NETWORK_ADDRESS_H
#define UPSET_COORDINATOR_DISPATCH_NETWORK_ADDRESS_H

#include "common/ticket.h"

struct address {
    char bound[ENDPOINT_SIZE]; /* for ZeroMQ, without the port */
    char named[ENDPOINT_SIZE]; /* for tickets, without the port */
    bool tcp, loopback;
    unsigned port; /* 0: any free one */
};

/* A socket of this machine that has neither a port nor a file. */
struct address address_private(void);

/* [tcp://]HOST[:PORT] or ipc://PATH. The host * is every interface, and the port * any free one.
 * Tickets name `advertised` in place of the host, unless that is NULL. */
bool address_parse(struct address *address, const char *text, const char *advertised,
                   struct error *error);

/* The address of this machine that the hosts, which end with NULL, would talk to. Without any, that
 * of its name; failing that, loopback. The caller frees it. */
char *address_facing(const char *const *hosts);

#endif
