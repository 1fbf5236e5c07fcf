/* The two-level model on RISC-V: the group of each operation, what a manifestation does to a
 * result, and the profile topic `instructions`.
 *
 * A pair's block holds manifestation_faults() coordinates for every executed instruction of its
 * group, so that its outcomes are probabilities for an instruction of that group. The result of a
 * BRA is the address that it goes to. A result written to x0 is masked. */
#ifndef UPSET_WORKER_MODELS_RISCV_GROUPS_H
#define UPSET_WORKER_MODELS_RISCV_GROUPS_H

#include "common/pair.h"
#include "worker/models/riscv/instruction.h"

/* Every load is an LDS here. A machine with shared memory keeps only the loads from there. */
enum group group_of(enum op op);

/* The faults that one result has: `bit` runs from 0 to below this, which is at most 32. */
unsigned manifestation_faults(enum manifestation manifestation);

/* What a fault leaves that is said to leave a random value. */
uint64_t random_result(uint64_t seed, uint64_t cycle, uint64_t location, unsigned bit);

/* A result becomes (result & keep) ^ flip. */
struct corruption {
    uint64_t keep, flip;
};

/* Random values have 64 bits, which depend on the last four arguments alone. Where several threads
 * are hit, give each a `location` of its own. */
struct corruption manifestation_corruption(enum manifestation manifestation, uint64_t seed,
                                           uint64_t cycle, uint64_t location, unsigned bit);

/* Executed instructions, indexed by group; the last are those of no group. */
struct group_counts {
    uint64_t of[GROUP_COUNT + 1];
};

/* {"total": n, "groups": {GROUP: n}}. A model adds "ipc" and "kernels" to that of the whole run. */
json_t *group_counts_describe(const struct group_counts *counts);

#endif
