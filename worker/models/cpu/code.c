#include "worker/models/cpu/code.h"

#include <stdlib.h>

_Static_assert(sizeof(struct entry) == 16, "entries are found by shifting");
_Static_assert(OP_COUNT <= 128, "a handler has eight bits");

static size_t entries_size(const struct machine *machine)
{
    return machine->board->map.arena_size / 2 * sizeof(struct entry);
}

/* The instruction stays in its entry, because it may be the very store that empties it. */
static void forget(void *watcher, uint32_t offset, uint32_t size)
{
    struct code *code = watcher;
    for (uint32_t at = offset / 2 - 1; at <= (offset + size - 1) / 2; at++) {
        struct entry *entry = &code->entries[at];
        if (entry->shortcut != SHORTCUT_EMPTY)
            entry->shortcut = entry->handler = SHORTCUT_EMPTY;
    }
    if (code->on_change)
        code->on_change(code->watcher, offset, size);
}

void code_init(struct code *code, struct machine *machine)
{
    *code = (struct code){.machine = machine, .entries = allocate_sparse(entries_size(machine))};
    machine->memory.on_change = forget;
    machine->memory.watcher = code;
    const struct memory_map *map = &machine->board->map;
    for (unsigned i = 0; i < map->count; i++) {
        const struct region *region = &map->regions[i];
        struct window window = {region->start, region->size < 4 ? 0 : region->size - 3,
                                region->offset - region->start};
        if (region->access & ACCESS_READ)
            code->readable[i] = window;
        if (region->access & ACCESS_WRITE)
            code->writable[i] = window;
        if (code->writable[i].span > code->writable[code->likely_region].span)
            code->likely_region = (uint8_t)i;
    }
}

void code_finish(struct code *code)
{
    free(code->met.items);
    free_sparse(code->entries, entries_size(code->machine));
}

static uint8_t shortcut_of(const struct instruction *instruction, const struct board *board,
                           const struct region *region, uint32_t pc)
{
    uint32_t target = pc + instruction->immediate;
    bool near = target - region->start < region->size && !(target & board->pc_alignment);
    switch (instruction->op) {
#define COMPUTE(id, ...) case OP_##id:
#include "worker/models/riscv/instructions.def"
        return instruction->rd ? instruction->op : SHORTCUT_NOTHING;
#define LOAD(id, ...) case OP_##id:
#include "worker/models/riscv/instructions.def"
        return instruction->rd ? instruction->op : SHORTCUT_NEVER;
#define BRANCH(id, ...) case OP_##id:
#include "worker/models/riscv/instructions.def"
    case OP_JAL:
        return near ? instruction->op : SHORTCUT_NEVER;
#define STORE(id, ...) case OP_##id:
#define FLOAT STORE
#define FLOAT_LOAD STORE
#define FLOAT_STORE STORE
#include "worker/models/riscv/instructions.def"
    case OP_JALR:
    case OP_FENCE:
    case OP_WFI:
        return instruction->op;
    case OP_FENCE_I:
        return SHORTCUT_NOTHING;
    default:
        return SHORTCUT_NEVER;
    }
}

static bool is_data(const struct board *board, const struct region *region, uint32_t pc)
{
    const struct section *section = program_section_at(&board->program, pc);
    return region->access & ACCESS_WRITE && !(section && section->executable);
}

struct entry *code_fill(struct code *code, uint32_t pc)
{
    const struct board *board = code->machine->board;
    struct entry filled = {
        .instruction = machine_fetch(code->machine, pc),
        .shortcut = SHORTCUT_NEVER,
        .marks = (uint8_t)map_get(&board->marks, pc),
        .region = code->likely_region,
    };
    struct entry *entry = &code->stray;
    const struct region *region =
        memory_map_region(&board->map, pc, filled.instruction.length, ACCESS_EXECUTE);
    if (region && filled.instruction.op != OP_NONE &&
        !(code->astray && is_data(board, region, pc))) {
        uint32_t offset = pc - region->start + region->offset;
        memory_watch(&code->machine->memory, offset, filled.instruction.length);
        entry = &code->entries[offset / 2];
        if (!entry->instruction.length)
            *LIST_ADD(code->met) = pc;
        code->fills++;
        if (!filled.marks)
            filled.shortcut = shortcut_of(&filled.instruction, board, region, pc);
    }
    filled.handler = (uint8_t)(2 * filled.shortcut + (filled.instruction.length == 2));
    *entry = filled;
    return entry;
}

uint32_t code_search(const struct code *code, const struct window *windows, struct entry *entry,
                     uint32_t address)
{
    for (unsigned i = 0; i < code->machine->board->map.count; i++)
        if (address - windows[i].start < windows[i].span) {
            entry->region = (uint8_t)i;
            return address + windows[i].to_offset;
        }
    return NOWHERE;
}
