/* The workers that are connected: their introductions, their heartbeats, and their side of the
 * conversation about the current job. */
#ifndef UPSET_COORDINATOR_DISPATCH_SERVING_ROSTER_H
#define UPSET_COORDINATOR_DISPATCH_SERVING_ROSTER_H

#include "coordinator/dispatch/lending/leases.h"
#include "coordinator/dispatch/network/gate.h"
#include "worker/models/model.h"

struct roster;

/* A worker that is silent for `timeout` seconds loses its leases. With `chatty`, all that come and
 * go are logged. */
struct roster *roster_create(struct gate *gate, struct store *store, double timeout, bool chatty);
void roster_destroy(struct roster *roster);

/* Makes this the current job. The leases last until the next offer or withdrawal. */
struct leases *roster_offer(struct roster *roster, const struct job *job,
                            const struct golden *golden);
void roster_withdraw(struct roster *roster);

/* Tells every worker to exit, and those that come later too. */
void roster_release(struct roster *roster);

/* Sends a worker away, if it is here. */
void roster_expel(struct roster *roster, const struct uuid *worker);

void roster_handle(struct roster *roster, uint64_t route, const struct message *message);

/* Sends heartbeats when they are due, and grants leases unless it is paused. */
void roster_tend(struct roster *roster, bool paused);

size_t roster_count(const struct roster *roster);

/* An object for each worker, in an array that the caller owns. */
json_t *roster_describe(const struct roster *roster);

#endif
