/* Stand-ins: workers that speak the real protocol from within a test, and misbehave on demand. A
 * troupe of them shares one ZeroMQ context and one engine, so a thousand fit in a process. */
#ifndef UPSET_TESTS_SUPPORT_STANDIN_H
#define UPSET_TESTS_SUPPORT_STANDIN_H

#include "common/process.h"
#include "common/protocol.h"
#include "common/ticket.h"
#include "worker/models/model.h"

/* Zero is an honest worker. It may be changed at any time. */
struct role {
    bool wrong_digest;
    bool lies;        /* about every experiment */
    bool mismeasures; /* the last measurement of each lease */
    bool hollow;      /* runs nothing, and calls every experiment masked */
    bool stalls;      /* answers pings, but no more leases than its quota */
    uint64_t quota;
    double claimed_rate; /* experiments a second that it says it ran, or 0 to say no time passed */
    bool takes_time;     /* and it really waits that long */

    /* It dies of this word's experiments in this space, and a new one takes its place. */
    struct word deadly;
    unsigned deadly_space;
};

struct standin_lease {
    uint64_t id, experiments;
    struct buffer result;
    double seconds, due;
    bool answered;
};

struct standin {
    struct troupe *troupe;
    struct role role;
    void *socket;
    struct uuid uuid;
    uint64_t newest_lease; /* that a PING told of */
    double busy_until;
    LIST(struct standin_lease) held;

    uint64_t pings, lent, answered, revoked, deaths;
    uint64_t acknowledged, experiments; /* leases, and what they held */
    char refusal[256];                  /* empty unless it was refused */
};

struct troupe {
    void *context;
    struct ticket ticket;
    LIST(void *) members; /* stand-ins */
    uint64_t job, job_size;
    struct buffer encoded;
    struct job decoded;
    struct subject subject;
    struct engine *engine; /* once the job is loaded */
};

/* Whatever goes wrong in here fails the test. */
struct troupe *troupe_create(const char *ticket);
void troupe_destroy(struct troupe *troupe);

/* The troupe owns it. */
struct standin *troupe_add(struct troupe *troupe, struct role role);

/* Waits a moment for messages, handles them, and sends the results that are due. */
void troupe_play(struct troupe *troupe);

/* A socket that is not yet connected, with the ticket's keys, or with none for NULL. */
void *troupe_socket(const struct troupe *troupe, const struct ticket *keys);

void socket_send(void *socket, const struct message *message);

#endif
