#include "coordinator/dispatch/running/daemon.h"

#include <math.h>

#include "common/log.h"
#include "coordinator/dispatch/network/systemd.h"
#include "coordinator/dispatch/running/conductor.h"

/* Waiting workers and `status --watch` try once a second, and should hear of the end. */
static const double TIME_TO_HEAR = 1.5, IDLE_WAIT = 0.1;

struct next {
    struct store *store;
    int64_t campaign;
    json_t *about;
};

static void read_next(void *context)
{
    struct next *next = context;
    json_decref(next->about);
    next->campaign = store_next_in_queue(next->store);
    next->about = next->campaign ? store_describe_campaign(next->store, next->campaign) : NULL;
}

static enum state conduct_next(struct server *server, const struct next *next, struct error *error)
{
    const char *name = setting_text(next->about, "campaign");
    log_message("%s: running", name);
    struct study study = {0};
    enum state state = conduct_campaign(server, next->campaign, &study, error);
    study_finish(&study);
    if (state == STATE_FINISHED)
        log_message("%s: finished", name);
    else if (state == STATE_FAILED || state == STATE_INCOMPLETE)
        log_message("%s", error->text);
    return state;
}

bool daemon_run(struct server *server, bool exit_when_done, struct error *error)
{
    systemd_tell_ready();
    double started = process_now();
    unsigned unfinished = 0;
    for (bool done = false; !done;) {
        struct next next = {server->store};
        bool going = (!process_asked_to_stop() || interrupted(error)) &&
                     server_transact(server, read_next, &next, error);
        enum state state =
            going && next.campaign ? conduct_next(server, &next, error) : STATE_FINISHED;
        json_decref(next.about);
        if (!going || state == STATE_INTERRUPTED)
            return false;
        unfinished += state == STATE_FAILED || state == STATE_INCOMPLETE;
        done = !next.campaign && exit_when_done;
        if (!next.campaign && !done)
            server_pump(server, IDLE_WAIT);
    }
    log_message("the queue is empty; releasing the workers");
    double now = process_now();
    server_release(server, fmax(started, server->desk.asked) + TIME_TO_HEAR - now);
    return !unfinished || failed(error, "%u of the campaigns could not be finished", unfinished);
}
