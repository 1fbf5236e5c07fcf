/* The emulator's machine mode and CLINT. Unicorn has no timer and delivers no interrupt. */
#include "tests/bench/parts.h"

enum { OPCODE_SYSTEM = 0x73, MRET = 0x30200073, WFI = 0x10500073 };
enum { LAST_FLOAT_CSR = 3, MSTATUS = 0x300, MIE = 0x304, MTVEC = 0x305, MSCRATCH = 0x340 };
enum { MEPC = 0x341, MCAUSE = 0x342, MTVAL = 0x343, MHARTID = 0xf14 };
enum { ENABLED = 1 << 3, WAS_ENABLED = 1 << 7, MACHINE_MODE = 3 << 11, FLOAT_STATE = 3 << 13 };
enum { FLOAT_INITIAL = 1 << 13, SOFTWARE = 3, TIMER = 7, EXTERNAL = 11 };
enum { MSIP = 0, MTIMECMP = 0x4000, MTIME = 0xbff8 };

void privileged_reset(struct emulator *emulator)
{
    emulator->progress.privileged.mtimecmp = UINT64_MAX;
    if (emulator->extensions.single_float)
        set_register(emulator, UC_RISCV_REG_MSTATUS, FLOAT_INITIAL);
}

static bool has_software_interrupt(const struct privileged *state)
{
    return state->msip && state->mie >> SOFTWARE & 1;
}

/* The first cycle from `now` on in which an interrupt that mie enables is pending. */
static uint64_t wake_cycle(const struct privileged *state, uint64_t now)
{
    uint64_t time = now + state->mtime_lead;
    if (has_software_interrupt(state))
        return now;
    if (!(state->mie >> TIMER & 1))
        return UINT64_MAX;
    uint64_t wait = time < state->mtimecmp ? state->mtimecmp - time : 0;
    return wait < UINT64_MAX - now ? now + wait : UINT64_MAX;
}

static void schedule_from(struct emulator *emulator, uint64_t now)
{
    const struct privileged *state = &emulator->progress.privileged;
    emulator->due = state->mstatus & ENABLED ? wake_cycle(state, now) : UINT64_MAX;
}

void privileged_schedule(struct emulator *emulator)
{
    schedule_from(emulator, emulator->progress.cycles);
}

uint32_t privileged_interrupt(struct emulator *emulator, uint32_t pc)
{
    struct privileged *state = &emulator->progress.privileged;
    uint32_t cause = has_software_interrupt(state) ? SOFTWARE : TIMER;
    state->mepc = pc;
    state->mcause = 1U << 31 | cause;
    state->mtval = 0;
    state->mstatus = WAS_ENABLED;
    emulator->due = UINT64_MAX;
    return (state->mtvec & ~3U) + (state->mtvec & 1 ? 4 * cause : 0);
}

bool privileged_handles(uint32_t bits)
{
    bool is_csr = (bits & 0x7f) == OPCODE_SYSTEM && bits >> 12 & 3;
    return bits == MRET || bits == WFI || (is_csr && bits >> 20 > LAST_FLOAT_CSR);
}

/* Returns where the CSR is kept, or NULL. */
static uint32_t *find_csr(struct emulator *emulator, unsigned number, uint32_t *writable)
{
    struct privileged *state = &emulator->progress.privileged;
    const struct {
        unsigned number;
        uint32_t writable, *place;
    } csrs[] = {
        {MSTATUS, ENABLED | WAS_ENABLED, &state->mstatus},
        {MIE, 1 << SOFTWARE | 1 << TIMER | 1 << EXTERNAL, &state->mie},
        {MTVEC, ~2U, &state->mtvec},
        {MSCRATCH, ~0U, &state->mscratch},
        {MEPC, emulator->extensions.compressed ? ~1U : ~3U, &state->mepc},
        {MCAUSE, ~0U, &state->mcause},
        {MTVAL, ~0U, &state->mtval},
    };
    for (size_t i = 0; i < COUNT_OF(csrs); i++)
        if (csrs[i].number == number) {
            *writable = csrs[i].writable;
            return csrs[i].place;
        }
    return NULL;
}

static void update_csr(struct emulator *emulator, uint32_t bits)
{
    enum { WRITE = 1, SET = 2 };
    unsigned number = bits >> 20, source = bits >> 15 & 31, kind = bits >> 12 & 3;
    uint32_t operand =
        bits >> 14 & 1 ? source : get_register(emulator, UC_RISCV_REG_X0 + (int)source);
    uint32_t writable = 0, zero = 0;
    uint32_t *csr = number == MHARTID ? &zero : find_csr(emulator, number, &writable);
    if (!csr) {
        halt(emulator, HALT_CRASH);
        return;
    }
    /* Unicorn keeps the state of the floating-point unit. */
    bool has_float = number == MSTATUS && emulator->extensions.single_float;
    uint32_t old = *csr | (number == MSTATUS ? MACHINE_MODE : 0);
    if (has_float)
        old |= get_register(emulator, UC_RISCV_REG_MSTATUS) & (FLOAT_STATE | 1U << 31);
    uint32_t value = kind == WRITE ? operand : kind == SET ? old | operand : old & ~operand;
    *csr = value & writable;
    if (has_float && (value ^ old) & FLOAT_STATE)
        set_register(emulator, UC_RISCV_REG_MSTATUS, value & FLOAT_STATE);
    emulator->progress.privileged.has_handler |= number == MTVEC && (kind == WRITE || source);
    if (bits >> 7 & 31)
        set_register(emulator, UC_RISCV_REG_X0 + (int)(bits >> 7 & 31), old);
}

uint32_t privileged_execute(struct emulator *emulator, uint32_t pc, uint32_t bits)
{
    struct privileged *state = &emulator->progress.privileged;
    uint32_t next = pc + 4;
    if (bits == MRET) {
        state->mstatus = WAS_ENABLED | (state->mstatus & WAS_ENABLED ? ENABLED : 0);
        next = state->mepc;
    } else if (bits == WFI) {
        uint64_t wake = wake_cycle(state, emulator->progress.cycles);
        if (wake > emulator->limit && emulator->progress.cycles <= emulator->limit) {
            wake = emulator->limit;
            next = pc;
        }
        emulator->progress.cycles = wake;
    } else {
        update_csr(emulator, bits);
    }
    privileged_schedule(emulator);
    return emulator->due <= emulator->progress.cycles ? privileged_interrupt(emulator, next) : next;
}

/* The cycle of the instruction that accesses the CLINT. The quick engine knows it only for the
 * instructions that did so in the golden run. */
static uint64_t access_cycle(struct emulator *emulator, uint64_t offset, unsigned size)
{
    if (offset % size)
        halt(emulator, HALT_CRASH);
    if (emulator->unicorn == emulator->engines[QUICK]) {
        uint64_t cycle = emulator->timer_cycle;
        emulator->timer_cycle = UINT64_MAX;
        if (cycle == UINT64_MAX)
            halt(emulator, HALT_UNSURE);
        return cycle;
    }
    size_t at = 0;
    while (at < emulator->timer_users.count &&
           emulator->timer_users.items[at] != emulator->block->address)
        at++;
    if (at == emulator->timer_users.count)
        *LIST_ADD(emulator->timer_users) = emulator->block->address;
    return emulator->progress.cycles - 1;
}

static uint64_t clint_register(const struct privileged *state, uint64_t offset, uint64_t cycle)
{
    offset -= offset % 8;
    return offset == MSIP       ? state->msip
           : offset == MTIMECMP ? state->mtimecmp
           : offset == MTIME    ? cycle + state->mtime_lead
                                : 0;
}

uint64_t on_clint_load(uc_engine *unicorn, uint64_t offset, unsigned size, void *context)
{
    (void)unicorn;
    struct emulator *emulator = context;
    uint64_t cycle = access_cycle(emulator, offset, size);
    return clint_register(&emulator->progress.privileged, offset, cycle) >> 8 * (offset % 8);
}

void on_clint_store(uc_engine *unicorn, uint64_t offset, unsigned size, uint64_t value,
                    void *context)
{
    (void)unicorn;
    struct emulator *emulator = context;
    struct privileged *state = &emulator->progress.privileged;
    uint64_t cycle = access_cycle(emulator, offset, size);
    uint64_t mask = UINT64_MAX >> (64 - 8 * size) << 8 * (offset % 8);
    uint64_t whole =
        (clint_register(state, offset, cycle) & ~mask) | (value << 8 * (offset % 8) & mask);
    if (offset / 8 == MSIP / 8)
        state->msip = whole & 1;
    else if (offset / 8 == MTIMECMP / 8)
        state->mtimecmp = whole;
    else if (offset / 8 == MTIME / 8)
        state->mtime_lead = whole - cycle;
    schedule_from(emulator, cycle + 1);
    if (emulator->due < emulator->progress.cycles) /* inside the block that is running */
        halt(emulator, HALT_UNSURE);
}
