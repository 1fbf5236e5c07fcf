/* The spaces of a campaign: their strata, their progress and their totals. */
#ifndef UPSET_COORDINATOR_STORE_SPACES_H
#define UPSET_COORDINATOR_STORE_SPACES_H

#include "coordinator/analysis/precision.h"
#include "coordinator/store/store.h"
#include "worker/models/model.h"

struct stored_space {
    int64_t id;
    char *name;
    char *note;             /* or NULL */
    char *no_rate;          /* as in struct space */
    uint64_t wanted, drawn; /* samples: in all, and in whole rounds */
    uint64_t planned, run;  /* experiments */
    struct evidence evidence;
    struct pilot pilot;
    bool capped; /* `wanted` is less than the margin takes */
};

struct stored_spaces {
    struct stored_space items[MOST_SPACES];
    unsigned count; /* 0 until the campaign's classes are counted */
};

void store_add_space(struct store *store, int64_t campaign, const struct space *space,
                     const struct evidence *evidence);

/* Replaces the content of `spaces`, which is zeroed at first and must be finished. */
void store_load_spaces(struct store *store, int64_t campaign, struct stored_spaces *spaces);
void stored_spaces_finish(struct stored_spaces *spaces);

/* NULL if there is none. */
const struct stored_space *stored_space_named(const struct stored_spaces *spaces, const char *name);

/* Writes its method, note, progress and tallies, and the totals that follow from them. */
void store_save_space(struct store *store, const struct stored_space *space);

/* Removes all that was added up, and keeps the words. The caller saves the space. */
void store_forget_counts(struct store *store, struct stored_space *space);

/* Takes the sizes of a new census with the same strata, and forgets the counts. The caller saves
 * the space. */
void store_resize_space(struct store *store, struct stored_space *space,
                        const struct evidence *census);

/* Its rows of the view `blocks`, without the campaign and the space. The caller owns them. */
json_t *store_describe_blocks(struct store *store, const char *campaign, const char *space);

#endif
