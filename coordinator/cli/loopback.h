/* A TCP port that only this host can reach, for one connection. */
#ifndef UPSET_COORDINATOR_CLI_LOOPBACK_H
#define UPSET_COORDINATOR_CLI_LOOPBACK_H

#include <stdint.h>

#include "common/error.h"

/* Port 0 is replaced by a free one. The caller closes the listener, unless that is negative. */
bool loopback_listen(uint16_t *port, int *listener, struct error *error);

/* Waits for a connection, which the caller closes, and then stops listening. */
bool loopback_accept(int listener, int *connection, struct error *error);

#endif
