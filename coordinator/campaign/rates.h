/* The section `rates`: a raw upset rate and a clock, each written with its unit. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_RATES_H
#define UPSET_COORDINATOR_CAMPAIGN_RATES_H

#include "common/error.h"
#include "common/setting.h"

/* 0 stands for a value that was not given. */
struct rates {
    double fit_per_bit, hertz;
};

extern const struct setting rates_settings[];

bool rates_read_upset_rate(const char *text, double *fit_per_bit, struct error *error);
bool rates_read_clock(const char *text, double *hertz, struct error *error);

/* Those of a checked campaign. */
struct rates rates_of(const json_t *settings);

/* `rates`, with whatever it lacks taken from `fallback`. */
struct rates rates_or(struct rates rates, struct rates fallback);

/* Refuses one of the two values without the other. */
bool rates_check(struct rates rates, struct error *error);

#endif
