#include "worker/models/cpu/machine/csr.h"

#include "worker/models/cpu/machine/machine.h"

enum { MISA_32_BITS = 1 << 30, MISA_LETTERS = (1 << 26) - 1, COUNTERS = 32 };

/* Those of features that the hart lacks. Start-up code clears them without asking. */
static const struct range always_zero[] = {
    {CSR_SATP, 1},          {CSR_MEDELEG, 2},       {CSR_MCOUNTEREN, 1},
    {CSR_MSTATUSH, 1},      {CSR_MCOUNTINHIBIT, 1}, {CSR_MHPMEVENT3, COUNTERS - 3},
    {CSR_PMPCFG0, 16 + 64}, {CSR_TSELECT, 4},       {CSR_MVENDORID, 5},
};

void csr_reset(struct machine *machine)
{
    /* Programs that are built for an operating system never turn floating point on. */
    machine->hart.csrs.mstatus = machine->board->isa & EXTENSION_F ? MSTATUS_FS_INITIAL : 0;
    machine->hart.clint.mtimecmp = UINT64_MAX;
}

static bool read_counter(const struct hart *hart, unsigned number, uint32_t *value)
{
    unsigned counter = number & ~(unsigned)CSR_HIGH_HALF;
    uint64_t count = 0;
    if (counter == CSR_MCYCLE || counter == CSR_CYCLE)
        count = hart->cycle + hart->csrs.mcycle_lead;
    else if (counter == CSR_MINSTRET || counter == CSR_INSTRET)
        count = hart->cycle + hart->csrs.minstret_lead;
    else if (counter == CSR_TIME)
        count = hart->cycle + hart->clint.mtime_lead;
    else if (counter - (CSR_MCYCLE + 3) >= COUNTERS - 3 && counter - CSR_CYCLE >= COUNTERS)
        return false;
    *value = (uint32_t)(number & CSR_HIGH_HALF ? count >> 32 : count);
    return true;
}

static bool read_other(const struct hart *hart, unsigned number, uint32_t *value)
{
    *value = 0;
    for (size_t i = 0; i < COUNT_OF(always_zero); i++)
        if (number - always_zero[i].start < always_zero[i].size)
            return true;
    return read_counter(hart, number, value);
}

bool csr_read(const struct machine *machine, unsigned number, uint32_t *value)
{
    const struct hart *hart = &machine->hart;
    const struct csrs *csrs = &hart->csrs;
    unsigned isa = machine->board->isa;
    switch (number) {
    case CSR_FFLAGS:
    case CSR_FRM:
    case CSR_FCSR:
        *value = number == CSR_FFLAGS ? csrs->fflags
                 : number == CSR_FRM  ? csrs->frm
                                      : (uint32_t)csrs->frm << 5 | csrs->fflags;
        return hart_has_float(hart);
    case CSR_MSTATUS:
        *value = csrs->mstatus | MSTATUS_MPP |
                 (uint32_t)((csrs->mstatus & MSTATUS_FS) == MSTATUS_FS) << 31;
        return true;
    case CSR_MISA:
        *value = MISA_32_BITS | ((isa & MISA_LETTERS) ^ (isa & EXTENSION_E ? EXTENSION_I : 0));
        return true;
    case CSR_MIE:
        *value = csrs->mie;
        return true;
    case CSR_MTVEC:
        *value = csrs->mtvec;
        return true;
    case CSR_MSCRATCH:
        *value = csrs->mscratch;
        return true;
    case CSR_MEPC:
        *value = csrs->mepc;
        return true;
    case CSR_MCAUSE:
        *value = csrs->mcause;
        return true;
    case CSR_MTVAL:
        *value = csrs->mtval;
        return true;
    case CSR_MIP:
        *value = clint_pending(&hart->clint, hart->cycle);
        return true;
    default:
        return read_other(hart, number, value);
    }
}

/* The write takes the place of this cycle's count, so the next instruction reads the value. */
static void write_counter(uint64_t *lead, uint64_t cycle, unsigned number, uint32_t value)
{
    *lead = replace_bytes(cycle + *lead, number & CSR_HIGH_HALF ? 4 : 0, 4, value) - (cycle + 1);
}

static void write_float(struct csrs *csrs, unsigned number, uint32_t value)
{
    if (number != CSR_FRM)
        csrs->fflags = value & 31;
    if (number != CSR_FFLAGS)
        csrs->frm = (number == CSR_FCSR ? value >> 5 : value) & 7;
    csrs->mstatus |= MSTATUS_FS;
}

bool csr_write(struct machine *machine, unsigned number, uint32_t value)
{
    struct hart *hart = &machine->hart;
    struct csrs *csrs = &hart->csrs;
    switch (number) {
    case CSR_FFLAGS:
    case CSR_FRM:
    case CSR_FCSR:
        write_float(csrs, number, value);
        break;
    case CSR_MSTATUS:
        csrs->mstatus = value & (MSTATUS_MIE | MSTATUS_MPIE |
                                 (machine->board->isa & EXTENSION_F ? MSTATUS_FS : 0));
        break;
    case CSR_MIE:
        csrs->mie =
            value & (1U << INTERRUPT_SOFTWARE | 1U << INTERRUPT_TIMER | 1U << INTERRUPT_EXTERNAL);
        break;
    case CSR_MTVEC:
        csrs->mtvec = value & ~2U;
        csrs->has_handler = true;
        break;
    case CSR_MSCRATCH:
        csrs->mscratch = value;
        break;
    case CSR_MEPC:
        csrs->mepc = value & ~machine->board->pc_alignment;
        break;
    case CSR_MCAUSE:
        csrs->mcause = value;
        break;
    case CSR_MTVAL:
        csrs->mtval = value;
        break;
    case CSR_MCYCLE:
    case CSR_MCYCLE + CSR_HIGH_HALF:
        write_counter(&csrs->mcycle_lead, hart->cycle, number, value);
        break;
    case CSR_MINSTRET:
    case CSR_MINSTRET + CSR_HIGH_HALF:
        write_counter(&csrs->minstret_lead, hart->cycle, number, value);
        break;
    default:
        return number < CSR_CYCLE;
    }
    hart->next_event = 0;
    return true;
}
