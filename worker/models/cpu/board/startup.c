#include "worker/models/cpu/board/startup.h"

#include "worker/models/cpu/machine/machine.h"

enum { MOST_CYCLES = 1 << 20, LARGEST_FIRST_FRAME = 1 << 16, STACK_ALIGNMENT = 16 };

static bool accesses_stack(const struct instruction *instruction)
{
    switch (instruction->op) {
#define LOAD(id, ...) case OP_##id:
#define STORE(id, ...) case OP_##id:
#define FLOAT_LOAD(id, ...) case OP_##id:
#define FLOAT_STORE(id, ...) case OP_##id:
#include "worker/models/riscv/instructions.def"
        return instruction->rs1 == REG_SP;
    default:
        return false;
    }
}

/* Start-up may build the address in sp step by step. Once sp moves down, that is a frame, unless
 * it is the second half of `la` or `li`. */
static bool opens_frame(const struct instruction *instruction, const struct instruction *previous)
{
    bool completes = previous->rd == REG_SP && (previous->op == OP_LUI || previous->op == OP_AUIPC);
    return instruction->op == OP_ADDI && instruction->rd == REG_SP && instruction->rs1 == REG_SP &&
           (int32_t)instruction->immediate < 0 && !completes;
}

/* A stack at the very end of the address space starts with sp = 0. */
static uint64_t top_above(uint32_t top, uint32_t accessed)
{
    if (top - accessed - 1 < LARGEST_FIRST_FRAME)
        return (uint64_t)(top - 1) + 1;
    return (uint64_t)(accessed | (STACK_ALIGNMENT - 1)) + 1;
}

static struct startup watch(struct machine *machine)
{
    const struct hart *hart = &machine->hart;
    struct instruction previous = {0};
    bool is_set = false, has_frame = false;
    uint32_t top = 0;
    while (hart->stop == RUNNING && hart->cycle < MOST_CYCLES) {
        struct instruction instruction = machine_fetch(machine, hart->pc);
        if (!is_set && (instruction.rs1 == REG_SP || instruction.rs2 == REG_SP))
            return (struct startup){.needs_loader = true};
        if (accesses_stack(&instruction))
            return (struct startup){.stack_top =
                                        top_above(top, hart->x[REG_SP] + instruction.immediate)};
        if (instruction.rd == REG_SP)
            has_frame =
                instruction.rs1 == REG_SP && (has_frame || opens_frame(&instruction, &previous));
        if (machine_step(machine) && instruction.rd == REG_SP && !has_frame) {
            is_set = true;
            top = hart->x[REG_SP];
        }
        previous = instruction;
    }
    /* It may reach its stack through another register, or clear the heap first. */
    bool is_in_use = has_frame || (hart->stop == STOP_CRASH && hart->culprit < top);
    return (struct startup){.stack_top = is_in_use ? top : 0};
}

struct startup startup_watch(const struct board *board)
{
    struct machine machine;
    struct conduct conduct = {0};
    machine_init(&machine, board);
    machine.record = &conduct;
    struct startup startup = watch(&machine);
    machine_finish(&machine);
    conduct_finish(&conduct);
    return startup;
}
