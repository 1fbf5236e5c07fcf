/* Counts what the fast engine does, which its results must not show. The linker puts the spy
 * between the engine and the functions that meson.build lists. */
#ifndef UPSET_TESTS_SUPPORT_SPY_H
#define UPSET_TESTS_SUPPORT_SPY_H

#include <stdbool.h>
#include <stdint.h>

struct spy {
    uint64_t translated_cycles;
    uint64_t solo_runs, runs_to_the_end, proofs;
    uint64_t journeys, shared_variants;

    /* Mappings that became executable. One that is also writable fails the test. */
    uint64_t executable_mappings;
    bool refuses_executable_memory; /* as some systems do */
};

extern struct spy spy;

/* A run that is neither proved nor run to its end has met an earlier one. */
static inline uint64_t spy_merges(void)
{
    return spy.solo_runs - spy.runs_to_the_end - spy.proofs;
}

#endif
