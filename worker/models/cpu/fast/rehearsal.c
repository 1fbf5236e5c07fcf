#include "worker/models/cpu/fast/rehearsal.h"

struct watch {
    struct convoy *convoy;
    struct party *leaving; /* NULL in the performance */
};

static void find_dissent(const struct watch *watch, unsigned group, const struct vector *vector,
                         uint32_t leader, uint32_t mask)
{
    uint32_t lanes = 0;
    for (unsigned lane = 0; lane < LANES; lane++)
        lanes |= (uint32_t)(((vector->lanes[lane] ^ leader) & mask) != 0) << lane;
    party_add(watch->leaving, group, lanes & watch->convoy->running.lanes[group]);
}

static void on_register(void *context, unsigned number, bool write)
{
    const struct watch *watch = context;
    struct convoy *convoy = watch->convoy;
    if (number >= X_REGISTERS) /* lanes never differ there */
        return;
    if (write && !watch->leaving)
        convoy->corrupt[number] = 0;
    for (uint64_t groups = !write && watch->leaving ? convoy->corrupt[number] : 0; groups;
         groups &= groups - 1)
        find_dissent(watch, lowest_bit(groups), &convoy->registers[number][lowest_bit(groups)],
                     convoy->runner->machine.hart.x[number], UINT32_MAX);
}

/* Reads are told before any write, and writes once they are done. */
static void on_word(const struct watch *watch, uint32_t offset, uint32_t mask)
{
    struct cell *cell = convoy_cell(watch->convoy, offset);
    uint32_t leader = convoy_leader_word(watch->convoy, offset);
    if (!watch->leaving && mask == UINT32_MAX)
        convoy_heal_cell(watch->convoy, cell, UINT64_MAX);
    for (uint64_t groups = cell->corrupt; groups; groups &= groups - 1) {
        struct vector *vector = cell->vectors[lowest_bit(groups)];
        if (watch->leaving)
            find_dissent(watch, lowest_bit(groups), vector, leader, mask);
        else
            for (unsigned lane = 0; lane < LANES; lane++)
                vector->lanes[lane] = (vector->lanes[lane] & ~mask) | (leader & mask);
    }
}

static void on_memory(void *context, uint32_t address, uint32_t size, bool write)
{
    const struct watch *watch = context;
    const struct memory_map *map = &watch->convoy->runner->machine.board->map;
    if (write == (watch->leaving != NULL))
        return;
    while (size && watch->convoy->corrupt_cells) {
        uint32_t part = size < 4 - address % 4 ? size : 4 - address % 4;
        if (!memory_map_region(map, address, part, ACCESS_ANY))
            part = 1;
        on_word(watch, memory_map_offset(map, address, 1, ACCESS_ANY),
                (uint32_t)low_bits(8 * part) << 8 * (address % 4));
        address += part;
        size -= part;
    }
}

static void watch_step(struct watch *watch)
{
    struct runner *runner = watch->convoy->runner;
    const struct entry *entry = code_at(&runner->code, runner->machine.hart.pc);
    const struct instruction *instruction = &entry->instruction;
    on_memory(watch, runner->machine.hart.pc, instruction->length, false);
    on_register(watch, instruction->rs1, false);
    on_register(watch, instruction->rs2, false);
    runner->machine.observer = &(struct observer){on_memory, on_register, watch};
    if (code_execute(&runner->code, entry))
        on_register(watch, instruction->rd, true);
    runner->machine.observer = NULL;
}

void rehearsal_try(struct convoy *convoy, struct party *leaving)
{
    struct hart snapshot;
    runner_save(convoy->runner, &snapshot);
    watch_step(&(struct watch){convoy, leaving});
    runner_restore(convoy->runner, &snapshot);
}

void rehearsal_perform(struct convoy *convoy)
{
    watch_step(&(struct watch){convoy, NULL});
}
