/* Who runs what: the state machine that lends words to workers until each has one accepted result.
 * It has no socket and no clock. docs/protocol.md describes its rules. */
#ifndef UPSET_COORDINATOR_DISPATCH_LENDING_LEASES_H
#define UPSET_COORDINATOR_DISPATCH_LENDING_LEASES_H

#include "common/alloc.h"
#include "common/protocol.h"
#include "coordinator/dispatch/lending/batch.h"

/* Another holder repeats a holder's first lease, and one in so many after it. */
enum { LEASES_CHECK_EVERY = 50 };

struct leases;
struct holder;

/* Sends LEASE, ACK or REVOKE to a holder's owner. It must not call back into the leases. False:
 * the connection is gone, so the message cannot have arrived. */
typedef bool lease_mail(void *owner, enum message_kind kind, uint64_t lease,
                        const struct batch *batch);

/* Lease ids rise from `first_id`. */
struct leases *leases_create(lease_mail *mail, uint64_t first_id, uint64_t golden_cycles,
                             double now);
void leases_destroy(struct leases *leases); /* with its holders */

/* Each experiment has so many measurements, and leases stay small enough for their results to fit
 * a message. At first there are none. */
void leases_expect_measurements(struct leases *leases, unsigned count);

/* The planner's side. Words are numbered from 0 as they are added. */

void leases_add(struct leases *leases, unsigned space, const struct word *word);
uint64_t leases_added(const struct leases *leases);
bool leases_want_words(const struct leases *leases);

/* No more words come until all that were added have been run. */
void leases_close(struct leases *leases);

/* Every word below this number is settled or fatal. */
uint64_t leases_watermark(const struct leases *leases);

enum verdict {
    VERDICT_SETTLED,  /* its first answer is to be stored */
    VERDICT_DISPUTED, /* its two answers differ */
    VERDICT_FATAL,    /* one experiment that kills every worker */
    VERDICT_COUNT,
};

/* NULL past the last. */
const struct batch *leases_judged(const struct leases *leases, enum verdict verdict, size_t index);

/* The settled batches are committed: acknowledges and forgets them. */
void leases_acknowledge(struct leases *leases);

/* The workers' side. */

/* The identity outlives the holder. */
struct holder *leases_join(struct leases *leases, const struct identity *identity, void *owner);

/* If it died, what it was running is under suspicion. */
void leases_leave(struct leases *leases, struct holder *holder, bool died);

/* Nothing is lent to a silent holder, and nothing waits for it. */
void holder_set_silent(struct holder *holder, bool silent);
size_t holder_working(const struct holder *holder);

uint64_t leases_newest(const struct leases *leases);

/* The holder has seen all that was sent to it up to the lease `newest`, and holds these. */
void leases_compare(struct leases *leases, struct holder *holder, uint64_t newest,
                    const uint64_t *held, size_t count);

struct result {
    uint64_t lease;
    const struct endings *endings;
    size_t count;
    double seconds;
    const int64_t *measurements; /* as many as leases_measurements_due() says */
};

/* How many measurements the result of a lease must have: 0 if the holder was not lent it. */
size_t leases_measurements_due(const struct leases *leases, const struct holder *holder,
                               uint64_t lease);

/* Returns the experiments that it accepted: none of a repeat, of a result of the wrong size, or of
 * what the holder was not lent. */
uint64_t leases_receive(struct leases *leases, struct holder *holder, const struct result *result,
                        double now);

/* Lends what can be lent. */
void leases_grant(struct leases *leases, double now);

#endif
