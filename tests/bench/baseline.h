/* The injector to beat: a loop on Unicorn that starts each experiment from a snapshot. */
#ifndef UPSET_TESTS_BENCH_BASELINE_H
#define UPSET_TESTS_BENCH_BASELINE_H

#include "tests/bench/subject.h"

struct baseline {
    double seconds, standard_error; /* of CPU time, scaled up to all experiments */
    size_t mismatches;              /* trials that did not end in the stored outcome */
};

/* Runs the subject's trials, and logs the first few mismatches. */
bool baseline_measure(const struct subject *subject, struct baseline *baseline,
                      struct error *error);

#endif
