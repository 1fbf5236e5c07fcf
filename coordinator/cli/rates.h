/* The flags that give `report` and `compare` an upset rate and a clock. */
#ifndef UPSET_COORDINATOR_CLI_RATES_H
#define UPSET_COORDINATOR_CLI_RATES_H

#include "coordinator/campaign/rates.h"
#include "coordinator/cli/command.h"

// clang-format off
#define RATE_FLAGS \
    {"upset-rate", "RATE", "such as '0.057 FIT/Mbit' (default: rates.upset_rate)"}, \
    {"clock", "RATE", "such as '100 MHz' (default: rates.clock)"}
// clang-format on

/* Reads RATE_FLAGS into a zeroed structure. */
bool arguments_rates(const struct arguments *arguments, struct rates *rates, struct error *error);

#endif
