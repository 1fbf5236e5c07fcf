/* A walk: the golden run once more, step by step, for those who need to see every cycle. */
#ifndef UPSET_WORKER_MODELS_CPU_SPACES_WALK_H
#define UPSET_WORKER_MODELS_CPU_SPACES_WALK_H

#include "worker/models/cpu/code.h"
#include "worker/models/cpu/target.h"

enum { WALK_CYCLES_A_BEAT = 1 << 19 };

struct walk {
    struct machine machine;
    struct code code;
    const struct scope *scope;
    const struct pulse *pulse;
    enum phase phase;

    /* Of the cycle that comes next. */
    struct entry *entry;
    bool in_scope;
    bool is_new; /* the instruction has just been decoded */

    struct window near; /* the region that instructions came from last */
};

/* The walk must not move afterwards. */
static inline void walk_init(struct walk *walk, const struct target *target,
                             const struct pulse *pulse)
{
    *walk = (struct walk){.scope = &target->scope, .pulse = pulse};
    target_start(target, &walk->machine);
    code_init(&walk->code, &walk->machine);
}

static inline void walk_finish(struct walk *walk)
{
    code_finish(&walk->code);
    machine_finish(&walk->machine);
}

static inline void walk_find_entry(struct walk *walk, uint32_t pc)
{
    const struct board *board = walk->machine.board;
    walk->is_new = false;
    if (pc - walk->near.start < walk->near.span && !(pc & board->pc_alignment)) {
        walk->entry = &walk->code.entries[(pc + walk->near.to_offset) / 2];
        if (__builtin_expect(walk->entry->shortcut != SHORTCUT_EMPTY, true))
            return;
    }
    const struct region *region = memory_map_region(&board->map, pc, 2, ACCESS_EXECUTE);
    if (region)
        walk->near = (struct window){region->start, region->size, region->offset - region->start};
    walk->is_new = code_known(&walk->code, pc)->shortcut == SHORTCUT_EMPTY;
    walk->entry = code_at(&walk->code, pc);
}

/* Looks at the next cycle, for walk_step() to take. False at the end, or if the pulse gives up. */
static inline __attribute__((always_inline)) bool walk_look(struct walk *walk)
{
    const struct hart *hart = &walk->machine.hart;
    if (hart->stop != RUNNING ||
        (hart->cycle % WALK_CYCLES_A_BEAT == 0 && !pulse_beat(walk->pulse)))
        return false;
    walk_find_entry(walk, hart->pc);
    walk->in_scope = scope_has_cycle(walk->scope, &walk->phase, hart->pc);
    return true;
}

/* Performs the common integer instructions, as the interpreter does. False, with nothing changed,
 * for all others. */
static inline __attribute__((always_inline)) bool walk_take_shortcut(struct walk *walk)
{
    struct machine *machine = &walk->machine;
    const struct instruction *instruction = &walk->entry->instruction;
    uint32_t *x = machine->hart.x, a = x[instruction->rs1], address = a + instruction->immediate;
    uint32_t offset = NOWHERE, step = instruction->length;
    switch (walk->entry->shortcut) {
#define COMPUTE(id, mnemonic, extension, match, mask, format, meaning)                         \
    case OP_##id:                                                                              \
        x[instruction->rd] = compute_##id(a, second_operand(instruction, FORMAT_##format, x)); \
        break;
#define BRANCH(id, ...)                                 \
    case OP_##id:                                       \
        if (branch_##id(a, x[instruction->rs2])) {      \
            machine->hart.pc += instruction->immediate; \
            return true;                                \
        }                                               \
        break;
#define LOAD(id, mnemonic, extension, match, mask, format, type)                      \
    case OP_##id:                                                                     \
        offset = code_locate(&walk->code, walk->code.readable, walk->entry, address); \
        if (offset == NOWHERE)                                                        \
            return false;                                                             \
        x[instruction->rd] =                                                          \
            (uint32_t)(type)load_le(machine->memory.bytes + offset, sizeof(type));    \
        machine_note_memory(machine, address, sizeof(type), false);                   \
        break;
#define STORE(id, mnemonic, extension, match, mask, format, type)                     \
    case OP_##id:                                                                     \
        offset = code_locate(&walk->code, walk->code.writable, walk->entry, address); \
        if (offset == NOWHERE)                                                        \
            return false;                                                             \
        memory_store(&machine->memory, offset, sizeof(type), x[instruction->rs2]);    \
        machine_note_memory(machine, address, sizeof(type), true);                    \
        break;
#include "worker/models/riscv/instructions.def"
    default:
        return false;
    }
    machine->hart.pc += step;
    return true;
}

/* Returns the register that the instruction wrote as its result, or 0. */
static inline __attribute__((always_inline)) unsigned walk_step(struct walk *walk)
{
    struct hart *hart = &walk->machine.hart;
    if (hart->cycle < hart->next_event && walk_take_shortcut(walk))
        hart->cycle++;
    else if (!code_execute(&walk->code, walk->entry))
        return 0;
    return walk->entry->instruction.rd;
}

#endif
