#include "worker/models/cpu/machine/trap.h"

enum { MTVEC_VECTORED = 1, MOST_REPEATS = 1 << 20 };

static const uint32_t mcause_interrupt = 1U << 31;

static const uint8_t exception_codes[ENDING_COUNT] = {
    [CRASH_MISALIGNED_FETCH] = 0, [CRASH_BAD_FETCH] = 1,       [CRASH_ILLEGAL_INSTRUCTION] = 2,
    [CRASH_BREAKPOINT] = 3,       [CRASH_MISALIGNED_LOAD] = 4, [CRASH_BAD_LOAD] = 5,
    [CRASH_MISALIGNED_STORE] = 6, [CRASH_BAD_STORE] = 7,       [CRASH_ENVIRONMENT_CALL] = 11,
};

static void enter_handler(struct machine *machine, uint32_t mcause, uint32_t mtval)
{
    struct hart *hart = &machine->hart;
    struct csrs *csrs = &hart->csrs;
    csrs->mepc = hart->pc & ~machine->board->pc_alignment;
    csrs->mcause = mcause;
    csrs->mtval = mtval;
    csrs->mstatus = (csrs->mstatus & MSTATUS_FS) | (csrs->mstatus & MSTATUS_MIE ? MSTATUS_MPIE : 0);
    hart->pc = csrs->mtvec & ~3U;
    if (mcause & mcause_interrupt && csrs->mtvec & MTVEC_VECTORED)
        hart->pc += 4 * (mcause & ~mcause_interrupt);
    hart->reserved = false;
}

bool trap_is_endless(const struct hart *hart)
{
    return hart->repeats >= MOST_REPEATS;
}

bool trap_last_exception(const struct machine *machine, enum ending *cause)
{
    for (*cause = 0; *cause < ENDING_COUNT; ++*cause)
        if (machine->record->exceptions >> *cause & 1 &&
            exception_codes[*cause] == machine->hart.csrs.mcause)
            return true;
    return false;
}

void trap_raise(struct machine *machine, enum ending cause, uint32_t culprit)
{
    struct hart *hart = &machine->hart;
    bool handled = trap_is_handled(machine, cause);
    if (handled && machine->record) {
        machine->record->exceptions |= 1U << cause;
        hart->repeats =
            hart->pc == hart->exception_pc && !trap_is_ahead(hart) ? hart->repeats + 1 : 0;
        hart->exception_pc = hart->pc;
    }
    if (handled && !trap_is_endless(hart))
        enter_handler(machine, exception_codes[cause], culprit);
    else
        machine_crash(machine, cause, culprit);
}

uint32_t trap_return(struct hart *hart)
{
    struct csrs *csrs = &hart->csrs;
    csrs->mstatus = (csrs->mstatus & MSTATUS_FS) | MSTATUS_MPIE |
                    (csrs->mstatus & MSTATUS_MPIE ? MSTATUS_MIE : 0);
    hart->reserved = false;
    hart->next_event = 0;
    if (csrs->mepc != hart->exception_pc)
        hart->repeats = 0;
    return csrs->mepc;
}

void trap_poll(struct machine *machine)
{
    struct hart *hart = &machine->hart;
    uint64_t due = hart->csrs.mstatus & MSTATUS_MIE ? trap_wake_cycle(hart) : UINT64_MAX;
    hart->next_event = due - 1;
    if (due > hart->cycle || hart->stop != RUNNING)
        return;
    bool software =
        clint_pending(&hart->clint, hart->cycle) & hart->csrs.mie & 1U << INTERRUPT_SOFTWARE;
    enter_handler(machine, mcause_interrupt | (software ? INTERRUPT_SOFTWARE : INTERRUPT_TIMER), 0);
}
