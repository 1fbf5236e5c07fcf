#include "coordinator/analysis/risk.h"

#include <math.h>

static const double fit_hours = 1e9, hour_seconds = 3600;

double upsets_per_coordinate(struct rates rates)
{
    return rates.fit_per_bit / (fit_hours * hour_seconds * rates.hertz);
}

double poisson_probability(double expected, unsigned faults)
{
    double probability = exp(-expected);
    for (unsigned k = 1; k <= faults; k++)
        probability *= expected / k;
    return probability;
}

double chance_of_a_fault(struct rates rates, double coordinates)
{
    return -expm1(-upsets_per_coordinate(rates) * coordinates);
}

double chance_of_two_faults(struct rates rates, double coordinates)
{
    enum { LAST_TERM = 20 }; /* 1 / 20! is below the precision of a double */
    double expected = upsets_per_coordinate(rates) * coordinates;
    if (expected > 1)
        return 1 - poisson_probability(expected, 0) - poisson_probability(expected, 1);
    /* That difference would cancel to nothing at real rates, so the tail is added up. */
    double sum = 0;
    for (unsigned faults = LAST_TERM; faults >= 2; faults--)
        sum += poisson_probability(expected, faults);
    return sum;
}

/* The clock drops out: a faster one makes each run safer, and fits more of them in an hour. */
double failures_in_time(struct rates rates, double failures, uint64_t cycles)
{
    return rates.fit_per_bit * failures / (double)cycles;
}

double hours_to_failure(double fit)
{
    return fit > 0 ? fit_hours / fit : INFINITY;
}

bool two_faults_matter(struct rates rates, double failures, double size)
{
    return chance_of_two_faults(rates, size) >
           0.01 * chance_of_a_fault(rates, failures > 0 ? failures : size);
}
