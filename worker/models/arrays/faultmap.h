/* Fault maps: the spaces of the arrays model, and the map at each of their locations. */
#ifndef UPSET_WORKER_MODELS_ARRAYS_FAULTMAP_H
#define UPSET_WORKER_MODELS_ARRAYS_FAULTMAP_H

#include "common/alloc.h"
#include "worker/models/arrays/entry.h"

enum map_space { MAPS_CALIBRATION, MAPS_RANDOM, MAP_SPACE_COUNT };
extern const char *const map_space_names[]; /* ends with NULL */

/* Zero is the map without faults. */
struct fault_map {
    LIST(struct flaw) arrays[ARRAY_COUNT]; /* by rising entry */
};

/* All maps of a campaign. */
struct atlas {
    const struct blueprint *blueprint;
    uint64_t seed, random_maps;
    double pfail;
    bool faulty[ARRAY_COUNT];               /* in random maps */
    uint64_t calibrations[ARRAY_COUNT + 1]; /* each array's first location, and then their end */
};

bool atlas_init(struct atlas *atlas, const struct blueprint *blueprint, const json_t *settings,
                struct error *error);
uint64_t atlas_size(const struct atlas *atlas, enum map_space space);

/* The map depends on the blueprint, the seed, the space and the location alone. It must be
 * finished.
 */
struct fault_map atlas_map(const struct atlas *atlas, enum map_space space, uint64_t location);
void fault_map_finish(struct fault_map *map);

/* What kind of map it is, in a few words. The caller frees them. */
char *atlas_describe(const struct atlas *atlas, enum map_space space, uint64_t location);

#endif
