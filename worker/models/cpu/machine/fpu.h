/* Floating-point instructions on a hart: their operands, rounding mode and flags. */
#ifndef UPSET_WORKER_MODELS_CPU_MACHINE_FPU_H
#define UPSET_WORKER_MODELS_CPU_MACHINE_FPU_H

#include "worker/models/cpu/machine/machine.h"

typedef uint64_t float_meaning(struct float_unit *unit, uint64_t a, uint64_t b, uint64_t c);

/* Then floating point is on, and no instruction of it changes mstatus. */
static inline bool fpu_is_dirty(const struct hart *hart)
{
    return (hart->csrs.mstatus & MSTATUS_FS) == MSTATUS_FS;
}

static inline struct float_unit fpu_unit(const struct machine *machine)
{
    return (struct float_unit){.upper_half = machine->board->isa & EXTENSION_D ? UINT32_MAX : 0};
}

/* What a register holds after a load of this size. */
static inline uint64_t fpu_loaded(const struct machine *machine, uint64_t value, unsigned size)
{
    struct float_unit unit = fpu_unit(machine);
    return size == 4 ? box(&unit, value) : value;
}

/* Computes a FLOAT row and accrues its flags. False, with nothing changed, if it asks for the
 * rounding mode in frm and that is none. */
static inline __attribute__((always_inline)) bool fpu_compute(struct machine *machine,
                                                              const struct instruction *instruction,
                                                              float_meaning *meaning,
                                                              uint64_t *result)
{
    struct hart *hart = &machine->hart;
    struct float_unit unit = fpu_unit(machine);
    unit.rounding =
        instruction->immediate == ROUND_DYNAMIC ? hart->csrs.frm : instruction->immediate;
    if (unit.rounding >= ROUNDING_MODES)
        return false;
    *result = meaning(&unit, hart_register(hart, instruction->rs1),
                      hart_register(hart, instruction->rs2), hart_register(hart, instruction->rs3));
    hart->csrs.fflags |= (uint8_t)unit.flags;
    hart->csrs.mstatus |= unit.flags ? MSTATUS_FS : 0;
    return true;
}

/* Also writes rd. False, with nothing changed, if the instruction needs the machine's step. */
static inline __attribute__((always_inline)) bool
fpu_shortcut(struct machine *machine, const struct instruction *instruction, float_meaning *meaning)
{
    uint64_t result = 0;
    if (!fpu_is_dirty(&machine->hart) || !fpu_compute(machine, instruction, meaning, &result))
        return false;
    hart_set_register(&machine->hart, instruction->rd, result);
    machine->hart.x[0] = 0;
    return true;
}

#endif
