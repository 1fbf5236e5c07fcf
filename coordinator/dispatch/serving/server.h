/* A coordinator process: its database, its socket, its workers, and the loop that serves them. */
#ifndef UPSET_COORDINATOR_DISPATCH_SERVING_SERVER_H
#define UPSET_COORDINATOR_DISPATCH_SERVING_SERVER_H

#include "coordinator/dispatch/serving/desk.h"
#include "coordinator/dispatch/serving/launcher.h"

struct server_options {
    struct address address;
    double lease_timeout;        /* seconds */
    const struct launch *launch; /* NULL: workers come by themselves */
};

struct server {
    struct store *store;
    struct gate *gate;
    struct roster *roster;
    struct launcher *launcher; /* or NULL */
    struct desk desk;
    struct activity activity;
    double attended; /* when it last had a worker, or started */
};

/* Fills a zeroed server, which must be finished whether or not this succeeds, and the endpoint of
 * the administrator's ticket. The store outlives the server. */
bool server_init(struct server *server, struct store *store, const struct server_options *options,
                 struct ticket *ticket, struct error *error);

/* Workers that it launched end with it. */
void server_finish(struct server *server);

/* Handles all that has arrived, after waiting this long for the first of it. Not in a transaction.
 */
void server_pump(struct server *server, double timeout);

/* Whether it has workers, or had them so lately that they may be on their way back. */
bool server_expects_workers(const struct server *server);

/* Tells workers to exit, for at least this long, and waits a while for them to do so. */
void server_release(struct server *server, double seconds);

/* Runs `work` in a transaction. While the disk is full it pauses, serves, and tries again, so
 * `work` must change nothing in memory that its next call relies on. */
bool server_transact(struct server *server, void (*work)(void *context), void *context,
                     struct error *error);

#endif
