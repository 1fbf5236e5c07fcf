/* Faults: what a coordinate of each space does to a machine under each pattern. */
#ifndef UPSET_WORKER_MODELS_CPU_SPACES_FAULT_H
#define UPSET_WORKER_MODELS_CPU_SPACES_FAULT_H

#include "common/pair.h"
#include "worker/models/cpu/machine/machine.h"

enum space_kind {
    SPACE_REGISTERS,
    SPACE_MEMORY,
    SPACE_RESULTS,
    SPACE_PC,
    SPACE_FP_REGISTERS,
    SPACE_CODE,
    SPACE_SKIP,
    SPACE_KIND_COUNT,
};

enum pattern {
    PATTERN_SINGLE_BIT,
    PATTERN_DOUBLE_BIT,
    PATTERN_BYTE_BURST,
    PATTERN_RANDOM,
    PATTERN_ZERO,
    PATTERN_STUCK_AT_0,
    PATTERN_STUCK_AT_1,
};

extern const char *const space_names[], *const pattern_names[];

enum { RANDOM_VALUES = 32 };

/* All that decides, beside a coordinate, what its fault does. */
struct fault_model {
    enum pattern pattern;
    unsigned float_width; /* in bits; 0 without f registers */
    uint64_t seed;
    struct pairs pairs; /* if there are any, they take the pattern's place in `results` */
};

static inline bool space_is_paired(const struct fault_model *model, enum space_kind space)
{
    return space == SPACE_RESULTS && model->pairs.count;
}

/* The locations of a paired space: first a word in each register, by the numbering of both kinds,
 * then a double in each f register, and then the address that a branch goes to. */
enum destination { DESTINATION_DOUBLE = REGISTERS, DESTINATION_PC = REGISTERS + F_REGISTERS };

static inline unsigned destination_register(unsigned destination)
{
    return destination < DESTINATION_DOUBLE ? destination : destination - F_REGISTERS;
}

/* What a fault changes. A register has its number among both kinds; a step is skipped. */
enum victim { VICTIM_REGISTER, VICTIM_BYTE, VICTIM_PC, VICTIM_STEP };

/* Just before instruction `cycle`, or before every instruction if the fault is permanent, the
 * victim becomes (victim & keep) ^ flip. */
struct fault {
    uint64_t cycle;
    enum victim victim;
    uint32_t location;
    uint64_t keep, flip;
    bool permanent;
};

static inline bool pattern_is_permanent(enum pattern pattern)
{
    return pattern == PATTERN_STUCK_AT_0 || pattern == PATTERN_STUCK_AT_1;
}

static inline enum victim space_victim(enum space_kind space)
{
    return space == SPACE_MEMORY || space == SPACE_CODE ? VICTIM_BYTE
           : space == SPACE_PC                          ? VICTIM_PC
           : space == SPACE_SKIP                        ? VICTIM_STEP
                                                        : VICTIM_REGISTER;
}

/* The number, among both kinds of register, of the one at location 0. */
static inline unsigned space_first_register(enum space_kind space)
{
    return space == SPACE_FP_REGISTERS ? X_REGISTERS : 0;
}

/* Whether the machine has this register, by the numbering of both kinds, and it is not x0. */
bool fault_can_hit_register(unsigned isa, unsigned number);

void fault_model_init(struct fault_model *model, unsigned isa, const json_t *settings);

/* Refuses a space that the machine lacks, or in which the pattern means nothing. */
bool fault_model_check(const struct fault_model *model, enum space_kind space, struct error *error);

/* Why an upset rate for a bit and cycle says nothing of a space; NULL if it does. */
const char *fault_lacks_rate(const struct fault_model *model, enum space_kind space);

/* The faults that one location has in one cycle: `bit` runs from 0 to below this. */
unsigned fault_count(const struct fault_model *model, enum space_kind space);

/* For a word's coordinates, whose cycle is the last of their class. For others see coordinate.h. */
struct fault fault_at(const struct fault_model *model, enum space_kind space, uint64_t cycle,
                      uint64_t location, unsigned bit);

static inline uint64_t fault_corrupt(const struct fault *fault, uint64_t value)
{
    return (value & fault->keep) ^ fault->flip;
}

static inline bool fault_is_due(const struct fault *fault, const struct machine *machine)
{
    return fault->permanent || machine->hart.cycle == fault->cycle;
}

/* What the victim holds now; for a step, its pc. */
uint64_t fault_victim_value(const struct fault *fault, const struct machine *machine);

/* One plain cycle of an experiment: fault_strike(), and then fault_execute(). */
void fault_step(const struct fault *fault, struct machine *machine, uint64_t cycle_limit);

/* Corrupts the victim, if the fault is due. */
void fault_strike(const struct fault *fault, struct machine *machine);

/* Executes or skips the instruction at pc, or stops a machine that is at the limit. Returns whether
 * the instruction wrote its destination register. */
bool fault_execute(const struct fault *fault, struct machine *machine, uint64_t cycle_limit);

#endif
