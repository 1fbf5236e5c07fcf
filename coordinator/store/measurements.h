/* What experiments measured beside their outcomes. */
#ifndef UPSET_COORDINATOR_STORE_MEASUREMENTS_H
#define UPSET_COORDINATOR_STORE_MEASUREMENTS_H

#include "coordinator/store/store.h"
#include "worker/models/model.h"

/* `values` has those that the golden run names, for one experiment of the words after the other. */
void store_add_measurements(struct store *store, int64_t space, const struct word *words,
                            size_t count, const struct golden *golden, const int64_t *values);

/* Removes those whose words were taken back. */
void store_drop_stray_measurements(struct store *store, int64_t space);

/* A value for each that the golden run names: 0 if it is not stored. */
void store_find_measurements(struct store *store, int64_t campaign, const char *space,
                             const struct coordinate *coordinate, const struct golden *golden,
                             int64_t *values);

struct reading {
    uint64_t location;
    int64_t value;
};

struct measured {
    LIST(struct reading) readings;
};

/* One measurement of all a space's experiments, by rising location. The caller frees the items. */
struct measured store_load_series(struct store *store, int64_t campaign, const char *space,
                                  const char *measurement);

/* An object for each space and measurement: space, measurement, experiments, least, mean and most.
 * The caller owns them. */
json_t *store_summarise_measurements(struct store *store, int64_t campaign);

#endif
