#include "worker/models/cpu/machine/machine.h"

#include <stdlib.h>

#include "worker/models/cpu/devices/devices.h"
#include "worker/models/cpu/devices/host.h"
#include "worker/models/cpu/devices/semihost.h"
#include "worker/models/cpu/machine/fpu.h"
#include "worker/models/cpu/machine/trap.h"
#include "worker/models/cpu/machine/verdict.h"

/* Returns whether all of the instruction could be fetched. `length` is how much was looked at. */
static bool fetch_bits(const struct machine *machine, uint32_t pc, uint64_t *bits, uint8_t *length)
{
    if (pc & machine->board->pc_alignment ||
        !memory_read(&machine->memory, pc, 2, ACCESS_EXECUTE, bits))
        return false;
    *length = 2;
    if (instruction_length((uint32_t)*bits, machine->board->isa) == 2)
        return true;
    if (!memory_read(&machine->memory, pc, 4, ACCESS_EXECUTE, bits))
        return false;
    *length = 4;
    return true;
}

struct instruction machine_fetch(const struct machine *machine, uint32_t pc)
{
    uint64_t bits = 0;
    uint8_t length = 0;
    if (!fetch_bits(machine, pc, &bits, &length))
        return (struct instruction){.op = OP_NONE, .length = length};
    return instruction_decode((uint32_t)bits, pc, machine->board->isa);
}

/* False, for the instruction to return. */
static bool raise_exception(struct machine *machine, enum ending cause, uint32_t culprit)
{
    trap_raise(machine, cause, culprit);
    return false;
}

static bool raise_illegal(struct machine *machine)
{
    uint64_t bits = 0;
    fetch_bits(machine, machine->hart.pc, &bits, &(uint8_t){0});
    return raise_exception(machine, CRASH_ILLEGAL_INSTRUCTION, (uint32_t)bits);
}

static enum ending fetch_exception(const struct machine *machine)
{
    return machine->hart.pc & machine->board->pc_alignment ? CRASH_MISALIGNED_FETCH
                                                           : CRASH_BAD_FETCH;
}

static bool load(struct machine *machine, uint32_t address, unsigned size, uint64_t *value)
{
    if (board_device_at(machine->board, address) != DEVICE_COUNT)
        return device_load(machine, address, size, value) ||
               raise_exception(machine, CRASH_BAD_LOAD, address);
    if (!memory_read(&machine->memory, address, size, ACCESS_READ, value))
        return raise_exception(machine, CRASH_BAD_LOAD, address);
    machine_note_memory(machine, address, size, false);
    return true;
}

static bool store(struct machine *machine, uint32_t address, unsigned size, uint64_t value)
{
    if (board_device_at(machine->board, address) != DEVICE_COUNT)
        return device_store(machine, address, size, value) ||
               raise_exception(machine, CRASH_BAD_STORE, address);
    if (!memory_write(&machine->memory, address, size, ACCESS_WRITE, value))
        return raise_exception(machine, CRASH_BAD_STORE, address);
    machine_note_memory(machine, address, size, true);
    return true;
}

/* What a completed instruction leaves behind. */
struct effect {
    uint64_t result; /* for rd */
    uint32_t next_pc;
};

static bool jump(struct machine *machine, uint32_t target, struct effect *effect)
{
    if (target & machine->board->pc_alignment)
        return raise_exception(machine, CRASH_MISALIGNED_FETCH, target);
    effect->result = effect->next_pc;
    effect->next_pc = target;
    return true;
}

static bool load_reserved(struct machine *machine, uint32_t address, uint64_t *value)
{
    if (address % 4)
        return raise_exception(machine, CRASH_MISALIGNED_LOAD, address);
    if (!load(machine, address, 4, value))
        return false;
    machine->hart.reserved = true;
    machine->hart.reservation = address;
    return true;
}

/* An atomic instruction that may write raises a store's exceptions, before it reads. */
static bool check_atomic(struct machine *machine, uint32_t address)
{
    if (address % 4)
        return raise_exception(machine, CRASH_MISALIGNED_STORE, address);
    return board_device_at(machine->board, address) != DEVICE_COUNT ||
           memory_map_allows(&machine->board->map, address, 4, ACCESS_READ | ACCESS_WRITE) ||
           raise_exception(machine, CRASH_BAD_STORE, address);
}

static bool store_conditional(struct machine *machine, uint32_t address, uint32_t value,
                              uint64_t *failure)
{
    if (!check_atomic(machine, address))
        return false;
    *failure = !machine->hart.reserved || machine->hart.reservation != address;
    machine->hart.reserved = false;
    return *failure || store(machine, address, 4, value);
}

static bool update_word(struct machine *machine, uint32_t address, uint32_t value,
                        uint32_t meaning(uint32_t, uint32_t), uint64_t *old)
{
    return check_atomic(machine, address) && load(machine, address, 4, old) &&
           store(machine, address, 4, meaning((uint32_t)*old, value));
}

static bool update_csr(struct machine *machine, const struct instruction *instruction,
                       uint32_t meaning(uint32_t, uint32_t), uint64_t *result)
{
    unsigned number = instruction_csr(instruction);
    uint32_t old = 0, constant = instruction_csr_constant(instruction);
    bool writes =
        instruction->op == OP_CSRRW || instruction->op == OP_CSRRWI || instruction->rs1 || constant;
    if (!csr_read(machine, number, &old) ||
        (writes &&
         !csr_write(machine, number, meaning(old, machine->hart.x[instruction->rs1] | constant))))
        return raise_illegal(machine);
    *result = old;
    return true;
}

/* The rows of F and D. */
static bool perform_float(struct machine *machine, const struct instruction *instruction,
                          uint64_t *result)
{
    struct hart *hart = &machine->hart;
    if (!hart_has_float(hart))
        return raise_illegal(machine);
    switch (instruction->op) {
#define FLOAT(id, ...) \
    case OP_##id:      \
        return fpu_compute(machine, instruction, float_##id, result) || raise_illegal(machine);
#define FLOAT_LOAD(id, mnemonic, extension, match, mask, format, type)                       \
    case OP_##id:                                                                            \
        if (!load(machine, hart->x[instruction->rs1] + instruction->immediate, sizeof(type), \
                  result))                                                                   \
            return false;                                                                    \
        *result = fpu_loaded(machine, *result, sizeof(type));                                \
        return true;
#define FLOAT_STORE(id, mnemonic, extension, match, mask, format, type)                         \
    case OP_##id:                                                                               \
        return store(machine, hart->x[instruction->rs1] + instruction->immediate, sizeof(type), \
                     (type)hart_register(hart, instruction->rs2));
#include "worker/models/riscv/instructions.def"
    default:
        abort();
    }
}

static bool launch(struct machine *machine, struct effect *effect)
{
    const struct coprocessor *coprocessor = &machine->board->coprocessor;
    machine->hart.stop = STOP_LAUNCH;
    machine->hart.pc = effect->next_pc;
    if (coprocessor->attend)
        coprocessor->attend(coprocessor->context, machine);
    effect->next_pc = machine->hart.pc; /* an interrupt may be due when the kernel ends */
    return true;
}

static bool perform(struct machine *machine, const struct instruction *instruction,
                    struct effect *effect)
{
    struct hart *hart = &machine->hart;
    uint32_t a = (uint32_t)hart_register(hart, instruction->rs1),
             immediate = instruction->immediate;
    switch ((enum op)instruction->op) {
#define COMPUTE(id, mnemonic, extension, match, mask, format, meaning)                           \
    case OP_##id:                                                                                \
        effect->result = compute_##id(a, second_operand(instruction, FORMAT_##format, hart->x)); \
        return true;
#define BRANCH(id, ...)                                      \
    case OP_##id:                                            \
        return !branch_##id(a, hart->x[instruction->rs2]) || \
               jump(machine, hart->pc + immediate, effect);
#define LOAD(id, mnemonic, extension, match, mask, format, type)          \
    case OP_##id:                                                         \
        if (!load(machine, a + immediate, sizeof(type), &effect->result)) \
            return false;                                                 \
        effect->result = (uint64_t)(type)effect->result;                  \
        return true;
#define STORE(id, mnemonic, extension, match, mask, format, type) \
    case OP_##id:                                                 \
        return store(machine, a + immediate, sizeof(type), hart->x[instruction->rs2]);
#define ATOMIC(id, ...) \
    case OP_##id:       \
        return update_word(machine, a, hart->x[instruction->rs2], compute_##id, &effect->result);
#define CSR(id, ...) \
    case OP_##id:    \
        return update_csr(machine, instruction, compute_##id, &effect->result);
#include "worker/models/riscv/instructions.def"
    case OP_LR_W:
        return load_reserved(machine, a, &effect->result);
    case OP_SC_W:
        return store_conditional(machine, a, hart->x[instruction->rs2], &effect->result);
    case OP_MRET:
        effect->next_pc = trap_return(hart);
        return true;
    case OP_WFI: /* it ends with the cycle after which the interrupt may be taken */
        return clint_pending(&hart->clint, hart->cycle + 1) & hart->csrs.mie;
    case OP_JAL:
        return jump(machine, hart->pc + immediate, effect);
    case OP_JALR:
        return jump(machine, (a + immediate) & ~1U, effect);
    case OP_FENCE:
    case OP_FENCE_I:
        return true;
    case OP_ECALL:
        if (machine->board->coprocessor.is_present && hart->x[REG_A7] == LAUNCH_CALL)
            return launch(machine, effect);
        if (hart->csrs.has_handler)
            return raise_exception(machine, CRASH_ENVIRONMENT_CALL, 0);
        host_call(machine);
        return hart->stop == RUNNING;
    case OP_EBREAK:
        if (semihost_call(machine))
            return hart->stop == RUNNING;
        return raise_exception(machine, CRASH_BREAKPOINT, hart->pc);
    case OP_NONE:
        return raise_exception(machine, fetch_exception(machine), hart->pc + instruction->length);
    case OP_ILLEGAL:
        return raise_illegal(machine);
    default:
        return perform_float(machine, instruction, &effect->result);
    }
}

bool machine_execute(struct machine *machine, const struct instruction *instruction, unsigned marks)
{
    struct hart *hart = &machine->hart;
    struct effect effect = {.next_pc = hart->pc + instruction->length};
    bool completed =
        (!marks || verdict_pass_marks(machine, marks)) && perform(machine, instruction, &effect);
    if (completed) {
        if (instruction->rd)
            hart_set_register(hart, instruction->rd, effect.result);
        if (instruction->rd >= X_REGISTERS)
            hart->csrs.mstatus |= MSTATUS_FS;
        hart->pc = effect.next_pc;
    }
    if (++hart->cycle > hart->next_event)
        trap_poll(machine);
    return completed;
}

bool machine_step(struct machine *machine)
{
    struct instruction instruction = machine_fetch(machine, machine->hart.pc);
    return machine_execute(machine, &instruction,
                           (unsigned)map_get(&machine->board->marks, machine->hart.pc));
}

void machine_expire(struct machine *machine)
{
    /* A jump out of the map is a crash, also when it is the last instruction allowed. */
    if (machine_fetch(machine, machine->hart.pc).op == OP_NONE &&
        !trap_is_handled(machine, fetch_exception(machine)))
        machine_crash(machine, fetch_exception(machine), machine->hart.pc);
    if (machine->hart.stop == RUNNING)
        machine->hart.stop = STOP_HANG;
}
