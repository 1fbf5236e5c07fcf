/* Floating point on the host's own unit, in the cases where IEEE 754 leaves it no choice: rounding
 * to nearest, a result that is a normal number, and the inexact flag set already, so that no flag
 * can change. Every other case takes a detour to the software. */
#ifndef UPSET_WORKER_MODELS_CPU_NATIVE_HARDWARE_H
#define UPSET_WORKER_MODELS_CPU_NATIVE_HARDWARE_H

#include "worker/models/cpu/machine/fpu.h"
#include "worker/models/cpu/native/draft.h"

/* Only instructions that translated code leaves to the machine's step can make this false again. */
static inline bool hardware_may_serve(const struct hart *hart)
{
    return fpu_is_dirty(hart) && hart->csrs.frm == ROUND_NEAREST_EVEN &&
           hart->csrs.fflags & FLAG_INEXACT;
}

/* False, with nothing written, if the host cannot help with this instruction. */
bool hardware_write(struct draft_code *draft, const struct step *step);

#endif
