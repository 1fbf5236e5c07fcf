#include "worker/models/cpu/devices/clint.h"

#include "worker/models/cpu/machine/machine.h"

/* The eight bytes around `at`. Those of harts that do not exist are zero. */
static uint64_t register_at(const struct hart *hart, uint32_t at)
{
    switch (at & ~7U) {
    case CLINT_MSIP:
        return hart->clint.msip;
    case CLINT_MTIMECMP:
        return hart->clint.mtimecmp;
    case CLINT_MTIME:
        return hart->cycle + hart->clint.mtime_lead;
    default:
        return 0;
    }
}

bool clint_load(struct machine *machine, uint32_t at, unsigned size, uint64_t *value)
{
    *value = register_at(&machine->hart, at) >> 8 * (at % 8) & low_bits(8 * size);
    return at % size == 0;
}

bool clint_store(struct machine *machine, uint32_t at, unsigned size, uint64_t value)
{
    if (at % size)
        return false;
    struct hart *hart = &machine->hart;
    uint64_t whole = replace_bytes(register_at(hart, at), at % 8, size, value);
    if (at / 8 == CLINT_MSIP / 8)
        hart->clint.msip = whole & 1;
    else if (at / 8 == CLINT_MTIMECMP / 8)
        hart->clint.mtimecmp = whole;
    else if (at / 8 == CLINT_MTIME / 8)
        hart->clint.mtime_lead = whole - hart->cycle;
    hart->next_event = 0;
    return true;
}

uint32_t clint_pending(const struct clint *clint, uint64_t cycle)
{
    return (uint32_t)clint->msip << INTERRUPT_SOFTWARE |
           (uint32_t)(cycle + clint->mtime_lead >= clint->mtimecmp) << INTERRUPT_TIMER;
}

uint64_t clint_next_pending(const struct clint *clint, uint64_t cycle, uint32_t wanted)
{
    if (clint_pending(clint, cycle) & wanted)
        return cycle;
    uint64_t wait = clint->mtimecmp - (cycle + clint->mtime_lead);
    return wanted >> INTERRUPT_TIMER & 1 && wait < UINT64_MAX - cycle ? cycle + wait : UINT64_MAX;
}
