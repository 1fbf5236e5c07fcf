#include "worker/models/cpu/machine.h"

#include "worker/models/cpu/devices.h"
#include "worker/models/cpu/host.h"
#include "worker/models/cpu/verdict.h"

struct instruction machine_fetch(const struct machine *machine, uint32_t pc)
{
    uint64_t bits = 0;
    if (pc & machine->board->pc_alignment ||
        !memory_read(&machine->memory, pc, 4, ACCESS_EXECUTE, &bits))
        return (struct instruction){.op = OP_NONE};
    return instruction_decode((uint32_t)bits, pc, machine->board->isa);
}

/* False, for the instruction to return. */
static bool raise_exception(struct machine *machine, enum ending cause, uint32_t culprit)
{
    machine_crash(machine, cause, culprit);
    return false;
}

static bool raise_fetch_exception(struct machine *machine)
{
    uint32_t pc = machine->hart.pc;
    return raise_exception(
        machine, pc & machine->board->pc_alignment ? CRASH_MISALIGNED_FETCH : CRASH_BAD_FETCH, pc);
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

static bool perform(struct machine *machine, const struct instruction *instruction,
                    struct effect *effect)
{
    const struct hart *hart = &machine->hart;
    uint32_t a = hart->x[instruction->rs1], immediate = instruction->immediate;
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
#include "worker/models/riscv/instructions.def"
    case OP_JAL:
        return jump(machine, hart->pc + immediate, effect);
    case OP_JALR:
        return jump(machine, (a + immediate) & ~1U, effect);
    case OP_FENCE:
        return true;
    case OP_ECALL:
        host_call(machine);
        return hart->stop == RUNNING;
    case OP_EBREAK:
        return raise_exception(machine, CRASH_BREAKPOINT, hart->pc);
    case OP_NONE:
        return raise_fetch_exception(machine);
    default:
        return raise_exception(machine, CRASH_ILLEGAL_INSTRUCTION, 0);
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
            hart->x[instruction->rd] = (uint32_t)effect.result;
        hart->pc = effect.next_pc;
    }
    hart->cycle++;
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
    if (machine_fetch(machine, machine->hart.pc).op == OP_NONE)
        raise_fetch_exception(machine);
    if (machine->hart.stop == RUNNING)
        machine->hart.stop = STOP_HANG;
}
