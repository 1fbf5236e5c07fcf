/* Traps: which exceptions and interrupts go to the program's handler, and the way there and back.
 */
#ifndef UPSET_WORKER_MODELS_CPU_MACHINE_TRAP_H
#define UPSET_WORKER_MODELS_CPU_MACHINE_TRAP_H

#include "worker/models/cpu/machine/machine.h"

/* Whether an exception of this kind would go to the handler now. If not, it is a crash. */
static inline bool trap_is_handled(const struct machine *machine, enum ending cause)
{
    return machine->hart.csrs.has_handler &&
           (!machine->golden || machine->golden->exceptions >> cause & 1);
}

/* The instruction at pc raises an exception. `culprit` is for mtval. */
void trap_raise(struct machine *machine, enum ending cause, uint32_t culprit);

/* Does what `mret` does, and returns its target. */
uint32_t trap_return(struct hart *hart);

/* At the end of a step: takes an interrupt if one is due, and sets next_event. */
void trap_poll(struct machine *machine);

/* The first cycle from now on in which an enabled interrupt is pending, or UINT64_MAX. */
static inline uint64_t trap_wake_cycle(const struct hart *hart)
{
    return clint_next_pending(&hart->clint, hart->cycle, hart->csrs.mie);
}

/* Passes the cycles before `until` in which a `wfi` at pc would do nothing. */
static inline void trap_sleep(struct hart *hart, uint64_t until)
{
    uint64_t wake = trap_wake_cycle(hart);
    if (wake > hart->cycle && until > hart->cycle)
        hart->cycle = wake - 1 < until ? wake - 1 : until;
}

/* Whether an interrupt will come even if the program does nothing more. */
static inline bool trap_is_ahead(const struct hart *hart)
{
    return hart->csrs.mstatus & MSTATUS_MIE && trap_wake_cycle(hart) != UINT64_MAX;
}

/* Whether the golden run's last trap was an exception, and then its kind. */
bool trap_last_exception(const struct machine *machine, enum ending *cause);

/* Whether a golden run was stopped because its handler never gets past an exception. */
bool trap_is_endless(const struct hart *hart);

#endif
