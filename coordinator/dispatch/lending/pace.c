#include "coordinator/dispatch/lending/pace.h"

#include <math.h>

/* Seconds. Short leases lose little to an interruption; long ones cost the coordinator less. */
static const double SHORTEST = 0.01, FIRST = 0.25, LONGEST = 5, AGE_SHARE = 0.02;
static const double GUESSED_CYCLES_A_SECOND = 1e9, FIRST_CEILING = 256, GROWTH = 8;

struct pace pace_guess(uint64_t golden_cycles)
{
    return (struct pace){GUESSED_CYCLES_A_SECOND / fmax((double)golden_cycles, 1), FIRST_CEILING};
}

void pace_measure(struct pace *pace, uint64_t experiments, double seconds)
{
    /* The old rate counts for as much as one short lease. */
    double memory = fmin(FIRST, seconds);
    pace->rate = ((double)experiments + pace->rate * memory) / fmax(seconds + memory, 1e-6);
    pace->ceiling = fmax(pace->ceiling, GROWTH * (double)experiments);
}

double pace_lease_size(const struct pace *pace, double age, double share)
{
    double size = pace->rate * fmin(LONGEST, fmax(FIRST, age * AGE_SHARE));
    return fmin(pace->ceiling, fmin(size, fmax(share, pace->rate * SHORTEST)));
}
