/* How large a lease should be, from how fast its holder has been. */
#ifndef UPSET_COORDINATOR_DISPATCH_LENDING_PACE_H
#define UPSET_COORDINATOR_DISPATCH_LENDING_PACE_H

#include <stdint.h>

struct pace {
    double rate;    /* experiments a second */
    double ceiling; /* experiments: a guess of the rate must not make a long lease */
};

/* Before anything was measured. */
struct pace pace_guess(uint64_t golden_cycles);

void pace_measure(struct pace *pace, uint64_t experiments, double seconds);

/* Experiments for the next lease of a campaign that has run for `age` seconds. `share` is the
 * holder's part of all that is left, if that is known, and otherwise infinite. */
double pace_lease_size(const struct pace *pace, double age, double share);

#endif
