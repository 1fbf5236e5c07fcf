/* For each culprit of a space, one real failing experiment and the command that replays it. */
#ifndef UPSET_COORDINATOR_REPORT_EXAMPLES_H
#define UPSET_COORDINATOR_REPORT_EXAMPLES_H

#include "coordinator/store/detail.h"

/* The experiment of the heaviest class at a spot. Its weight is 0 until there is one. */
struct example {
    uint64_t cycle, location, weight;
    unsigned bit;
};

struct examples {
    LIST(struct spot) spots;
    struct example *best; /* for each spot */
};

/* The figures of the space, with its culprits, must outlive the examples. */
void examples_init(struct examples *examples, struct store *store, int64_t space,
                   const json_t *figures);
void examples_finish(struct examples *examples);

void examples_offer(struct examples *examples, const struct finding *finding);

/* Gives each culprit that has an example the key `replay`. */
void examples_write(const struct examples *examples, const char *database, const char *campaign,
                    const char *space);

#endif
