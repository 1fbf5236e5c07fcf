/* What a page reads beyond the views: a space's results one by one, and the way to its estimate. */
#ifndef UPSET_COORDINATOR_STORE_DETAIL_H
#define UPSET_COORDINATOR_STORE_DETAIL_H

#include "coordinator/store/query.h"
#include "coordinator/store/spaces.h"

/* Experiments on one word. */
struct finding {
    struct word word;
    struct endings endings;
    double coordinates; /* that each of them stands for */
};

struct finding_sink {
    void (*take)(void *context, const struct finding *finding);
    void *context;
};

struct extent {
    uint64_t first, end; /* the cycles that the findings cover; equal if there are none */
    uint64_t stride;     /* of very many samples, one in so many is read */
};

struct extent store_extent(struct store *store, const struct stored_space *space);

/* A scan's words, or the samples of whole rounds. None is kept in memory. */
void store_stream_findings(struct store *store, const struct stored_space *space,
                           const struct extent *extent, const struct finding_sink *sink);

/* The start of the place that holds a location. The caller frees its name, which may be NULL. */
uint64_t store_find_place(struct store *store, int64_t space, uint64_t location, char **name);

/* Where a row of store_culprits() has most of its failures: one instruction, the locations of one
 * place, and one outcome. */
struct spot {
    enum culprit kind;
    json_t *culprit;
    bool found;
    uint64_t pc, first, last;
    enum outcome outcome;
};

/* Fills in spots that have only their kind and their culprit. */
void store_find_spots(struct store *store, int64_t space, struct spot *spots, size_t count);

/* `samples`, `estimate`, `low` and `high` after each round. The caller owns the array. */
json_t *store_milestones(struct store *store, int64_t space);

#endif
