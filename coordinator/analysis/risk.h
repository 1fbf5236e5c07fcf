/* From counts of coordinates, each one bit for one cycle, to probabilities and failure rates.
 * Upsets are a Poisson process, as in section III-A of Schirmeier, Borchert and Spinczyk. */
#ifndef UPSET_COORDINATOR_ANALYSIS_RISK_H
#define UPSET_COORDINATOR_ANALYSIS_RISK_H

#include "coordinator/campaign/rates.h"

/* The paper's g: the upsets to expect of one bit in one cycle. */
double upsets_per_coordinate(struct rates rates);

/* Its equation 1: the chance of exactly this many faults. */
double poisson_probability(double expected, unsigned faults);

/* The chance that a run is hit in at least one, or at least two, of these many coordinates. */
double chance_of_a_fault(struct rates rates, double coordinates);
double chance_of_two_faults(struct rates rates, double coordinates);

/* Failures in 10^9 hours of runs that follow each other without a pause. */
double failures_in_time(struct rates rates, double failures, uint64_t cycles);

/* Infinite for a rate of 0. */
double hours_to_failure(double fit);

/* Whether runs with several faults, which no experiment covers, could move the failure probability
 * by more than 1%. Where no single fault fails, the measure is the chance of any fault. */
bool two_faults_matter(struct rates rates, double failures, double size);

#endif
