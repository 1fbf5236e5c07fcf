/* The SDC rate of an accelerator's flip-flops, and what protection does to it, after Tyagi et al.
 * Raw rates are in FIT per MB of 2^23 flip-flops. */
#ifndef UPSET_COORDINATOR_ANALYSIS_ACCELERATOR_H
#define UPSET_COORDINATOR_ANALYSIS_ACCELERATOR_H

#include "coordinator/analysis/estimate.h"
#include "coordinator/campaign/rates.h"

/* What the accelerator is exposed to: rates, with the paper's values for those not given. */
struct exposure {
    double raw_fit, logic_fit, hertz;
    const char *node; /* NULL if the raw rate is the user's own */
};

struct protected_block {
    char *name;
    double flip_flops, area, flip_flop_area;
    struct figure p_sdc; /* that one flip becomes an SDC */
};

/* Costs are shares of an area, and what is left is a share of a rate. */
struct protection {
    char *name;
    double block_cost, flip_flop_cost, upsets_left, logic_left;
};

enum { ASIL_COUNT = 3 };
extern const char *const asil_names[]; /* B, C, D; ends with NULL */

struct exposure exposure_of(struct rates rates);

/* Equation 16, as equation 13's added rate. `merit` is table II's figure of merit, in percent. */
double logic_fit_of_fan_in(double raw_fit, double fan_in, double merit, double hertz);

/* Equation 11 for a unit of time: the FIT of this many flip-flops whose every flip is an SDC. */
double flip_flop_fit(double flip_flops, double fit_per_megabyte);

/* A block's term of equation 11, under equations 13 and 17 to 19. */
struct figure block_fit(const struct protected_block *block, const struct protection *technique,
                        struct exposure exposure);

/* Table III. */
double block_added_area(const struct protected_block *block, const struct protection *technique);

/* Equations 1 and 11: the SDCs to expect of one inference. */
double sdc_per_inference(double fit, double seconds);

/* Section III-B: the accelerator's part of what a level allows the whole chip, in FIT. */
double asil_budget(int level, double chip_share);

/* Section III-B: the share of an Ethos-U55 of this size in a driving computer's chip, or 0. */
double usual_chip_share(uint64_t macs);

#endif
