#include "worker/models/cpu/replay/lookahead.h"

#include "worker/models/cpu/interpreter.h"
#include "worker/models/cpu/spaces/extent.h"
#include "worker/models/cpu/spaces/walk.h"

struct lookahead {
    struct walk walk;
    enum space_kind space;
    uint64_t location; /* an address, or a register by the numbering of both kinds */
    uint64_t class_cycle;
    bool accessed, in_space;
};

static void note_access(struct lookahead *ahead, bool write)
{
    if (!ahead->accessed && !write)
        ahead->class_cycle = ahead->walk.machine.hart.cycle;
    ahead->accessed = true;
}

static void note_bytes(struct lookahead *ahead, struct range range, bool write,
                       enum space_kind space)
{
    if (space_victim(ahead->space) != VICTIM_BYTE || ahead->location - range.start >= range.size)
        return;
    note_access(ahead, write);
    ahead->in_space |= space == ahead->space;
}

static void on_memory(void *context, uint32_t address, uint32_t size, bool write)
{
    note_bytes(context, (struct range){address, size}, write, SPACE_MEMORY);
}

static void on_register(void *context, unsigned number, bool write)
{
    struct lookahead *ahead = context;
    if (number == ahead->location && space_victim(ahead->space) == VICTIM_REGISTER)
        note_access(ahead, write);
}

static void find_access(struct lookahead *ahead)
{
    struct walk *walk = &ahead->walk;
    const struct observer observer = {on_memory, on_register, ahead};
    walk->machine.observer = &observer;
    while (!(ahead->accessed && ahead->in_space) && walk_look(walk)) {
        const struct instruction *instruction = &walk->entry->instruction;
        note_bytes(ahead, (struct range){walk->machine.hart.pc, walk->entry->instruction.length},
                   false, SPACE_CODE);
        on_register(ahead, instruction->rs1, false);
        on_register(ahead, instruction->rs2, false);
        on_register(ahead, instruction->rs3, false);
        on_register(ahead, walk_step(walk), true);
    }
    walk->machine.observer = NULL;
}

/* All that can be told without a run. */
static bool may_be_found(const struct target *target, enum space_kind space,
                         const struct coordinate *coordinate)
{
    const struct scope *scope = &target->scope;
    uint64_t location = coordinate->location;
    if (scope->from != NO_ADDRESS || scope->to != NO_ADDRESS || filter_is_set(&scope->pcs) ||
        coordinate->cycle >= target->golden.cycles ||
        coordinate->bit >= fault_count(&target->faults, space))
        return false;
    if (space_victim(space) == VICTIM_REGISTER)
        return location < X_REGISTERS &&
               extent_registers_in_scope(target) >> space_first_register(space) >> location & 1;
    return space_victim(space) == VICTIM_BYTE ? filter_has(&scope->bytes, location) : location == 0;
}

bool lookahead_find(const struct target *target, struct coordinate *coordinate)
{
    enum space_kind space = target->spaces[coordinate->space];
    if (!may_be_found(target, space, coordinate))
        return false;
    coordinate->class_cycle = coordinate->cycle;
    if (space == SPACE_PC || space == SPACE_SKIP)
        return true;
    struct lookahead ahead = {
        .space = space,
        .location = coordinate->location + space_first_register(space),
        .class_cycle = coordinate->cycle,
        .accessed = pattern_is_permanent(target->faults.pattern),
        .in_space = space_victim(space) == VICTIM_REGISTER,
    };
    walk_init(&ahead.walk, target, NULL);
    interpreter_run(&ahead.walk.code, coordinate->cycle);
    if (space == SPACE_RESULTS)
        ahead.in_space = walk_look(&ahead.walk) && walk_step(&ahead.walk) == ahead.location;
    else
        find_access(&ahead);
    walk_finish(&ahead.walk);
    coordinate->class_cycle = ahead.class_cycle;
    return ahead.in_space;
}
