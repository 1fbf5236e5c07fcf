/* Faults: what a coordinate of each space does to a machine. */
#ifndef UPSET_WORKER_MODELS_CPU_FAULT_H
#define UPSET_WORKER_MODELS_CPU_FAULT_H

#include "worker/models/cpu/machine.h"

enum space_kind { SPACE_REGISTERS, SPACE_MEMORY, SPACE_RESULTS, SPACE_PC, SPACE_KIND_COUNT };
extern const char *const space_names[];

/* What a fault changes. */
enum victim { VICTIM_REGISTER, VICTIM_BYTE, VICTIM_PC };

/* Just before instruction `cycle`, the victim becomes (victim & keep) ^ flip. */
struct fault {
    uint64_t cycle;
    enum victim victim;
    uint32_t location;
    uint64_t keep, flip;
};

/* The faults that one location has in one cycle: `bit` runs from 0 to below this. */
unsigned fault_count(enum space_kind space);

struct fault fault_at(enum space_kind space, uint64_t cycle, uint64_t location, unsigned bit);

static inline uint64_t fault_corrupt(const struct fault *fault, uint64_t value)
{
    return (value & fault->keep) ^ fault->flip;
}

void fault_strike(const struct fault *fault, struct machine *machine);

#endif
