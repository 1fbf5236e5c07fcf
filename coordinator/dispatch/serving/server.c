#include "coordinator/dispatch/serving/server.h"

#include <math.h>

#include "common/log.h"

enum { MESSAGES_AT_ONCE = 512 };
static const double RETRY_INTERVAL = 0.5, FAREWELL_STEP = 0.001, RETURN_TIME = 2, GOODBYE_TIME = 5;

bool server_init(struct server *server, struct store *store, const struct server_options *options,
                 struct ticket *ticket, struct error *error)
{
    server->store = store;
    server->attended = process_now();
    if (options->launch)
        server->launcher = launcher_create(options->launch, error);
    if (options->launch && !server->launcher)
        return false;
    server->gate = gate_open(&options->address, ticket, error);
    if (!server->gate) {
        launcher_stop(server->launcher, NULL);
        server->launcher = NULL;
        return false;
    }
    server->roster = roster_create(server->gate, store, options->lease_timeout,
                                   options->address.tcp || !options->launch);
    server->desk = (struct desk){server->gate, store, server->roster, &server->activity,
                                 .closing = options->launch != NULL};
    struct ticket for_workers = ticket_for_workers(ticket);
    return !options->launch || launcher_start(server->launcher, options->launch, &for_workers,
                                              store_path(store), error);
}

void server_pump(struct server *server, double timeout)
{
    gate_wait(server->gate, timeout);
    for (unsigned i = 0; i < MESSAGES_AT_ONCE; i++) {
        struct sender sender;
        struct message message;
        enum arrival arrival = gate_receive(server->gate, &sender, &message);
        if (arrival == ARRIVAL_NONE)
            break;
        if (arrival == ARRIVAL_MESSAGE && !desk_handle(&server->desk, &sender, &message))
            roster_handle(server->roster, sender.route, &message);
    }
    roster_tend(server->roster, server->activity.paused);
    if (roster_count(server->roster))
        server->attended = process_now();
}

bool server_expects_workers(const struct server *server)
{
    return process_now() - server->attended < RETURN_TIME;
}

void server_release(struct server *server, double seconds)
{
    server->desk.closing = true;
    roster_release(server->roster);
    /* A worker drops what it has not read when the connection closes, so wait for its goodbye. */
    for (double start = process_now(); !process_asked_to_stop(); server_pump(server, 0.05))
        if (process_now() - start >= fmax(seconds, roster_count(server->roster) ? GOODBYE_TIME : 0))
            break;
}

static bool serve_briefly(void *context)
{
    server_pump(context, FAREWELL_STEP);
    return true;
}

void server_finish(struct server *server)
{
    if (server->launcher)
        roster_release(server->roster);
    launcher_stop(server->launcher, &(struct pulse){serve_briefly, server});
    desk_finish(&server->desk);
    roster_destroy(server->roster);
    gate_close(server->gate);
}

bool server_transact(struct server *server, void (*work)(void *context), void *context,
                     struct error *error)
{
    bool *paused = &server->activity.paused;
    for (;;) {
        store_begin(server->store);
        work(context);
        if (store_commit(server->store, error))
            break;
        if (!store_may_recover(server->store))
            return false;
        if (!*paused)
            log_message("%s; paused until it can be written, and nothing is lost", error->text);
        *paused = true;
        for (double end = process_now() + RETRY_INTERVAL; process_now() < end;) {
            if (process_asked_to_stop())
                return interrupted(error);
            server_pump(server, 0.1);
        }
    }
    if (*paused)
        log_message("%s can be written again; going on", store_path(server->store));
    *paused = false;
    return true;
}
