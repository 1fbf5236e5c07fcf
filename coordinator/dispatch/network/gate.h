/* The coordinator's socket. Only holders of its tickets get in. */
#ifndef UPSET_COORDINATOR_DISPATCH_NETWORK_GATE_H
#define UPSET_COORDINATOR_DISPATCH_NETWORK_GATE_H

#include "common/protocol.h"
#include "coordinator/dispatch/network/address.h"

struct gate;

struct sender {
    uint64_t route; /* names its connection; never 0 */
    bool administrator;
};

/* Listens with the keys of an administrator's ticket, and fills in its endpoint. */
struct gate *gate_open(const struct address *address, struct ticket *ticket, struct error *error);

/* Waits a moment for messages that are still on their way out. */
void gate_close(struct gate *gate);

/* Sees to admission, and returns when a message may have come. */
void gate_wait(struct gate *gate, double timeout);

enum arrival { ARRIVAL_NONE, ARRIVAL_DROPPED, ARRIVAL_MESSAGE };

/* Never blocks. The payload is valid until the next call. */
enum arrival gate_receive(struct gate *gate, struct sender *sender, struct message *message);

/* Never blocks, and so can lose the message. False if the connection is gone. */
bool gate_send(struct gate *gate, uint64_t route, const struct message *message);

__attribute__((format(printf, 3, 4))) void gate_refuse(struct gate *gate, uint64_t route,
                                                       const char *format, ...);

#endif
