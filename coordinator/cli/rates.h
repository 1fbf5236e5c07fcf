/* The flags that give commands an upset rate, a clock and the rest of the section `rates`. */
#ifndef UPSET_COORDINATOR_CLI_RATES_H
#define UPSET_COORDINATOR_CLI_RATES_H

#include "coordinator/campaign/rates.h"
#include "coordinator/cli/command.h"

// clang-format off
#define RATE_FLAGS \
    {"upset-rate", "RATE", "such as '0.057 FIT/Mbit' (default: rates.upset_rate)"}, \
    {"clock", "RATE", "such as '100 MHz' (default: rates.clock)"}
#define ACCELERATOR_FLAGS \
    {"node", "16nm|7nm", "an accelerator's process, which sets its raw rate (default: 16nm)"}, \
    {"raw-fit", "NUMBER", "your own raw rate, in FIT per MB of flip-flops"}, \
    {"logic-fit", "NUMBER", "what logic faults add to it, in FIT per MB (default: 0)"}, \
    {"fan-in", "NUMBER", "derive that from the mean fan-in of the gates"}, \
    {"chip-share", "SHARE", "the accelerator's part of the chip, such as 1.2%, for ASIL budgets"}
// clang-format on

/* Reads RATE_FLAGS into a zeroed structure. */
bool arguments_rates(const struct arguments *arguments, struct rates *rates, struct error *error);

/* Reads RATE_FLAGS and ACCELERATOR_FLAGS into a zeroed structure. */
bool arguments_accelerator_rates(const struct arguments *arguments, struct rates *rates,
                                 struct error *error);

/* A number such as 0.3, 5e-4 or 30%. It leaves `*value` as it is if the flag was not given. */
bool arguments_amount(const struct arguments *arguments, const char *flag, double least,
                      double most, double *value, struct error *error);

/* The same for one value of a flag that repeats. */
bool flag_amount(const char *flag, const char *text, double least, double most, double *value,
                 struct error *error);

/* Refuses more than one of these flags, which end with NULL. */
bool arguments_exclusive(const struct arguments *arguments, const char *const *flags,
                         struct error *error);

#endif
