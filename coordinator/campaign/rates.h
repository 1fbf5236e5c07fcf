/* The section `rates`: a raw upset rate and a clock, each written with its unit, and what else the
 * rates of an accelerator depend on. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_RATES_H
#define UPSET_COORDINATOR_CAMPAIGN_RATES_H

#include "common/error.h"
#include "common/setting.h"

enum process_node { NODE_16_NM, NODE_7_NM };
extern const char *const process_node_names[];

/* 0 stands for a value that was not given. */
struct rates {
    double fit_per_bit, hertz;

    /* For an accelerator. */
    bool has_node, has_logic;
    enum process_node node;
    double logic_fit, fan_in; /* at most one of them; the first is in FIT per MB */
    double chip_share;
};

extern const struct setting rates_settings[];

bool rates_read_upset_rate(const char *text, double *fit_per_bit, struct error *error);
bool rates_read_clock(const char *text, double *hertz, struct error *error);

/* Refuses a campaign's section whose keys do not go together. */
bool rates_settle(const json_t *settings, struct error *error);

/* Whether any value that only an accelerator has was given. */
bool rates_are_for_accelerator(struct rates rates);

/* Those of a checked campaign. */
struct rates rates_of(const json_t *settings);

/* `rates`, with whatever it lacks taken from `fallback`. */
struct rates rates_or(struct rates rates, struct rates fallback);

/* Refuses one of the two values without the other, unless they are an accelerator's, which has
 * defaults. */
bool rates_check(struct rates rates, struct error *error);

#endif
