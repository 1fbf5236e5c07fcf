/* A machine: the state of one run on a board, and the step that defines what every instruction
 * does. The fast engine's shortcuts all fall back on this step, and must agree with it. */
#ifndef UPSET_WORKER_MODELS_CPU_MACHINE_MACHINE_H
#define UPSET_WORKER_MODELS_CPU_MACHINE_MACHINE_H

#include "common/outcome.h"
#include "worker/models/cpu/board/board.h"
#include "worker/models/cpu/devices/clint.h"
#include "worker/models/cpu/machine/conduct.h"
#include "worker/models/cpu/machine/csr.h"
#include "worker/models/riscv/instruction.h"

enum stop {
    RUNNING,
    STOP_EXIT,
    STOP_CRASH,
    STOP_HANG,
    STOP_DETECTED,
    STOP_OUTPUT_LIMIT,
    STOP_LAUNCH
};

/* All state but memory. A copy of it is a snapshot. */
struct hart {
    uint32_t x[X_REGISTERS];
    uint64_t f[F_REGISTERS]; /* without D, the upper halves are zero */
    uint32_t pc;
    uint64_t cycle; /* instructions so far */

    struct csrs csrs;
    struct clint clint;
    uint64_t next_event; /* shortcuts may run up to this cycle; later steps look for interrupts */
    bool reserved;       /* by `lr.w` */
    uint32_t reservation;
    uint32_t exception_pc, repeats; /* the golden run's last exception, and how often in a row */

    enum stop stop;
    enum ending cause;   /* STOP_CRASH */
    uint32_t culprit;    /* STOP_CRASH: the address or the number of the host call */
    uint8_t exit_status; /* STOP_EXIT */
    bool corrected;

    struct exchange exchange;
};

/* By the numbering that covers both kinds of register. */
static inline uint64_t hart_register(const struct hart *hart, unsigned number)
{
    return number < X_REGISTERS ? hart->x[number] : hart->f[number - X_REGISTERS];
}

static inline void hart_set_register(struct hart *hart, unsigned number, uint64_t value)
{
    if (number < X_REGISTERS)
        hart->x[number] = (uint32_t)value;
    else
        hart->f[number - X_REGISTERS] = value;
}

static inline bool hart_has_float(const struct hart *hart)
{
    return hart->csrs.mstatus & MSTATUS_FS;
}

/* The cycle up to which shortcuts may run, on the way to `until`. */
static inline uint64_t hart_horizon(const struct hart *hart, uint64_t until)
{
    return hart->next_event < until ? hart->next_event : until;
}

/* Told of every access to memory but fetches, and of the accesses to registers that are not an
 * instruction's operands. An instruction's reads come before its writes. */
struct observer {
    void (*on_memory)(void *context, uint32_t address, uint32_t size, bool write);
    void (*on_register)(void *context, unsigned number, bool write); /* may be NULL */
    void *context;
};

struct machine {
    struct hart hart;
    struct memory memory;
    const struct board *board;
    const struct conduct *golden; /* to compare with; NULL in the golden run itself */
    struct conduct *record;       /* to fill in; NULL in every other run */
    const struct observer *observer;
    struct buffer *transcript; /* or NULL: one for each stream, to keep an experiment's output */
};

/* The machine at reset. The caller then sets `golden` or `record`. */
void machine_init(struct machine *machine, const struct board *board);
void machine_finish(struct machine *machine);

/* Decodes what is at pc. If that cannot be fetched, the operation is OP_NONE. */
struct instruction machine_fetch(const struct machine *machine, uint32_t pc);

/* Spends one cycle on the instruction at pc, which has these marks. Returns whether it completed,
 * and so wrote its destination register. */
bool machine_execute(struct machine *machine, const struct instruction *instruction,
                     unsigned marks);

/* Fetches and executes. */
bool machine_step(struct machine *machine);

/* Stops a machine that has used up its cycles. */
void machine_expire(struct machine *machine);

/* Judges a stopped machine. */
enum ending machine_ending(const struct machine *machine);

static inline void machine_crash(struct machine *machine, enum ending cause, uint32_t culprit)
{
    machine->hart.stop = STOP_CRASH;
    machine->hart.cause = cause;
    machine->hart.culprit = culprit;
}

static inline void machine_note_memory(const struct machine *machine, uint32_t address,
                                       uint32_t size, bool write)
{
    if (machine->observer)
        machine->observer->on_memory(machine->observer->context, address, size, write);
}

static inline uint32_t machine_get_register(const struct machine *machine, unsigned number)
{
    if (machine->observer && machine->observer->on_register)
        machine->observer->on_register(machine->observer->context, number, false);
    return machine->hart.x[number];
}

static inline void machine_set_register(struct machine *machine, unsigned number, uint32_t value)
{
    if (machine->observer && machine->observer->on_register)
        machine->observer->on_register(machine->observer->context, number, true);
    machine->hart.x[number] = value;
}

#endif
