/* The way from a plan to the workers and on to the store: words go in at one end, while the
 * network is served and results are committed. Whatever returns false has halted the feed. */
#ifndef UPSET_COORDINATOR_DISPATCH_RUNNING_FEED_H
#define UPSET_COORDINATOR_DISPATCH_RUNNING_FEED_H

#include "coordinator/dispatch/running/recorder.h"
#include "coordinator/dispatch/serving/server.h"

enum halt {
    HALT_NONE,
    HALT_ERROR, /* or an interruption */
    HALT_WITHDRAWN,
    HALT_DISPUTE,
    HALT_FATAL, /* so many experiments kill their workers that it is no use to go on */
};

struct feed {
    struct server *server;
    struct recorder recorder; /* has no leases until the job is offered */
    struct pulse pulse;       /* for long computations */
    struct error *error;
    enum halt halt;
    double attended, committed;
};

void feed_init(struct feed *feed, struct server *server, int64_t campaign,
               const struct study *study, struct error *error);
void feed_finish(struct feed *feed);

bool feed_transact(struct feed *feed, void (*work)(void *context), void *context);

/* Changes each stored space with `change`, and saves it. */
bool feed_update_spaces(struct feed *feed,
                        void (*change)(void *context, unsigned index, struct stored_space *space),
                        void *context);

/* For each word, which of its bits are stored, and if `endings` is not NULL, how they ended. */
bool feed_look_up(struct feed *feed, unsigned space, const struct word *words, size_t count,
                  uint32_t *stored, struct endings *endings);

/* Waits for room. */
bool feed_word(struct feed *feed, unsigned space, const struct word *word);

/* The words fed so far complete this round. Its sample must last until the feed has drained. */
void feed_round(struct feed *feed, unsigned space, const struct sample *sample, struct draws draws);

/* Waits until all that was fed is committed or fatal. */
bool feed_drain(struct feed *feed);

#endif
