/* A workload of the two-level model: the terms of its equation, from a table or a campaign. */
#ifndef UPSET_COORDINATOR_REPORT_TWO_LEVEL_WORKLOAD_H
#define UPSET_COORDINATOR_REPORT_TWO_LEVEL_WORKLOAD_H

#include "coordinator/analysis/two_level.h"
#include "coordinator/store/store.h"

/* A kernel or a function. */
struct code_part {
    char *name;               /* NULL for code outside any function */
    double instruction_share; /* NAN if it is not known */
    struct figure sdc_rate;
};

struct workload {
    char *name, *source;
    struct rate_table rates;
    struct table table; /* the application's, if it has one */
    term_list terms;
    double ipc;
    double confidence;
    bool from_campaign; /* only then are effects other than SDC known */
    bool partial;
    LIST(struct code_part) parts;
    bool has_kernels; /* its parts are kernels, and not functions */
};

typedef LIST(struct workload) workload_list;

/* These add to the list, which must be finished whether or not they succeed. `rates` is the path
 * of a rate table; NULL stands for a campaign's own, or else the built-in one. */
bool workloads_add_table(workload_list *workloads, const char *path, double ipc, const char *rates,
                         struct error *error);

/* Without a name, every campaign that has pairs. It makes a transaction of its own. */
bool workloads_add_stored(workload_list *workloads, struct store *store, const char *campaign,
                          const char *rates, struct error *error);

void workloads_finish(workload_list *workloads);

/* For the two readers: a term for each rate, of share 0, in which nothing has any effect but a
 * crash or a hang. */
void workload_open_terms(struct workload *workload);

/* Adds one without a rate if there is none. */
struct term *workload_term(struct workload *workload, struct pair_name name);

/* Whether equation 1 needs to know the chances of this term. */
bool term_needs_chances(const struct term *term);

#endif
