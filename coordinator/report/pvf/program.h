/* What `upset pvf` works on: programs with the maps of their arrays, from tables or campaigns. */
#ifndef UPSET_COORDINATOR_REPORT_PVF_PROGRAM_H
#define UPSET_COORDINATOR_REPORT_PVF_PROGRAM_H

#include <jansson.h>

#include "common/bytes.h"
#include "coordinator/analysis/pvf.h"
#include "coordinator/store/store.h"

struct program_array {
    struct array_map map;
    bool is_sound;             /* its cells never fail, unless it is asked for */
    const char *overhead_from; /* given, regression or nominal */
    struct regression calibration;
    LIST(struct entry_fault) faults; /* of one given fault map */
};

/* One random fault map of a campaign. Caches come first in the counts, and then predictors. */
struct trial {
    uint64_t map;
    double predicted_cycles[2], predicted[2], simulated[2]; /* all beyond the golden run's */
    double simulated_cycles;
};

struct mapped_program {
    char *name;
    double base_cycles;
    LIST(struct program_array) arrays;
    LIST(char *) left_out; /* the names of the arrays that were dropped */
    bool partial;
    double pfail; /* of a campaign's random fault maps */
    LIST(struct trial) trials;
};
typedef LIST(struct mapped_program) program_list;

void mapped_program_finish(struct mapped_program *program);
void programs_finish(program_list *programs);

/* NULL if it has none of that name. */
struct program_array *program_array_named(const struct mapped_program *program, const char *name);
struct program_array *program_need_array(const struct mapped_program *program, const char *name,
                                         struct error *error);

/* The last of its caches, or NULL. */
const struct array_map *program_last_cache(const struct mapped_program *program);

/* Drops the arrays that are not named, unless the name is "all". Without names, drops those that
 * are sound and have no fault of a given map. */
bool program_keep_arrays(struct mapped_program *program, char *const *names, size_t count,
                         struct error *error);

/* Fills a zeroed program, if all have the same arrays. */
bool programs_compose(const program_list *programs, struct mapped_program *composite);

/* How far predictions are from simulations, over the programs' trials, which it lists if asked.
 * JSON's null if there are none. */
json_t *programs_validation(const struct mapped_program *programs, size_t count, bool listed);

/* Reads the rows of a map whose kind and bits are set. */
bool array_map_read(struct array_map *map, const char *path, struct error *error);

/* Gives the arrays of all programs the faults that a table lists. */
bool fault_map_read(program_list *programs, const char *path, unsigned spares, struct error *error);

struct cell_design {
    char *name;
    double size, pfail;
};
typedef LIST(struct cell_design) cell_list;
bool cells_read(cell_list *cells, const char *path, struct error *error);
void cells_finish(cell_list *cells);

/* Adds the campaign, if it has access maps. Call it inside a transaction. */
void programs_add_campaign(program_list *programs, struct store *store, int64_t campaign);

/* Without a name, every campaign that has access maps. There must be one. */
bool programs_add_stored(program_list *programs, struct store *store, const char *campaign,
                         struct error *error);

#endif
