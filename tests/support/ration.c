/* A library for LD_PRELOAD that keeps a campaign from ending. While the current folder has a file
 * `ration`, a coordinator hears the results of only two leases from each connection. To both sides,
 * the others are messages that were lost. See ration_results() in fleet.h. */
#include <dlfcn.h>
#include <string.h>
#include <unistd.h>
#include <zmq.h>

#include "common/protocol.h"

enum { RATION = 2, MOST_CONNECTIONS = 64, ROUTE_SIZE = 5 };
enum { KIND_AT = 3, JOB_AT = 4, LEASE_AT = 12, HEADER_SIZE = 28 }; /* as in docs/protocol.md */

struct connection {
    uint8_t route[ROUTE_SIZE];
    uint64_t leases[RATION]; /* 0 while there is room */
};

static bool is_within_ration(const uint8_t *route, uint64_t lease)
{
    static struct connection connections[MOST_CONNECTIONS];
    for (struct connection *at = connections; at < connections + MOST_CONNECTIONS; at++) {
        if (at->leases[0] && memcmp(at->route, route, ROUTE_SIZE) != 0)
            continue;
        memcpy(at->route, route, ROUTE_SIZE);
        for (unsigned i = 0; i < RATION; i++)
            if (!at->leases[i] || at->leases[i] == lease) {
                at->leases[i] = lease;
                return true;
            }
        break;
    }
    return false;
}

int zmq_msg_recv(zmq_msg_t *msg_, void *s_, int flags_)
{
    static uint8_t route[ROUTE_SIZE]; /* the frame before a message */
    __typeof__(zmq_msg_recv) *receive = dlsym(RTLD_NEXT, "zmq_msg_recv");
    int size = receive(msg_, s_, flags_);
    uint8_t *frame = size > 0 ? zmq_msg_data(msg_) : NULL;
    if (size == ROUTE_SIZE)
        memcpy(route, frame, ROUTE_SIZE);
    if (size < HEADER_SIZE || memcmp(frame, "UP", 2) != 0 || frame[KIND_AT] != MESSAGE_RESULT)
        return size;
    if (access("ration", F_OK) == 0 && !is_within_ration(route, load_le(frame + LEASE_AT, 8)))
        store_le(frame + JOB_AT, 8, 0); /* a result for another job is ignored */
    return size;
}
