/* The two-level model of Hari et al.: rates of manifestations, times the probabilities that they
 * reach the output. */
#ifndef UPSET_COORDINATOR_ANALYSIS_TWO_LEVEL_H
#define UPSET_COORDINATOR_ANALYSIS_TWO_LEVEL_H

#include "coordinator/analysis/estimate.h"
#include "coordinator/campaign/rate_table.h"

enum effect {
    EFFECT_SDC,
    EFFECT_DUE, /* a detected unrecoverable error: a crash or a hang */
    EFFECT_DETECTED,
    EFFECT_COUNT,
};

/* One (n, m) of equation 1. */
struct term {
    struct pair_name name;
    double share;                        /* f, of its group */
    double rate;                         /* pIAS */
    bool rated;                          /* the rate table has it; if not, its rate is 0 */
    struct figure chances[EFFECT_COUNT]; /* the first is pSDC */
};

typedef LIST(struct term) term_list;

/* Whether no earlier term has the same group. */
bool term_opens_group(const term_list *terms, size_t index);

/* Equation 1 with s = `ipc`, over one group, or over all if that is NULL. */
struct figure two_level_rate(const term_list *terms, double ipc, enum effect effect,
                             const char *group);

/* Section 5: equation 1 as if every wrong result became an SDC. */
double two_level_ipa_only(const term_list *terms, double ipc);

/* Section 5: the SDC probability of a flip in any instruction's result. NAN if a group has no term
 * for that. */
double two_level_apa_only(const term_list *terms);

/* Whether the rate table has anything for this group. */
bool two_level_covers(const term_list *terms, const char *group);

/* The share of instructions in such groups. */
double two_level_coverage(const term_list *terms);

#endif
