#include "worker/models/cpu/spaces/blocks.h"

#include <inttypes.h>
#include <stdlib.h>

#include "worker/models/cpu/spaces/extent.h"
#include "worker/models/riscv/registers.h"

struct blocks {
    LIST(struct block) list;
    LIST(char *) names;
};

static void add_block(struct blocks *blocks, char *name, uint64_t size)
{
    *LIST_ADD(blocks->names) = name;
    *LIST_ADD(blocks->list) = (struct block){name, size};
}

/* Bytes outside all sections, such as a stack's, go by the first address that the run uses. */
static void add_region(struct blocks *blocks, const struct program *program,
                       const struct region *region, const struct byte_set *bytes, uint64_t each)
{
    const struct section *current = NULL;
    bool begun = false;
    for (uint32_t i = region->offset / 64; i * 64 < region->offset + region->size; i++)
        for (uint64_t left = bytes->members[i]; left; left &= left - 1) {
            uint32_t address = i * 64 + lowest_bit(left) - region->offset + region->start;
            const struct section *section = program_section_at(program, address);
            if (!begun || section != current)
                add_block(blocks,
                          section ? copy_text(section->name) : format_text("0x%" PRIx32, address),
                          0);
            blocks->list.items[blocks->list.count - 1].size += each;
            current = section;
            begun = true;
        }
}

struct blocks *blocks_create(const struct target *target, enum space_kind kind, struct space *space)
{
    const struct extent *extent = target->extent;
    const struct memory_map *map = &target->board.map;
    struct blocks *blocks = allocate(1, sizeof *blocks);
    if (!space->size)
        return blocks;
    uint64_t each = space->size / extent_locations(extent, kind);
    /* `results` is numbered by time, so a register's faults do not follow each other there. */
    if (kind == SPACE_REGISTERS || kind == SPACE_FP_REGISTERS)
        for (uint32_t left = extent_registers(extent, kind); left; left &= left - 1)
            add_block(blocks,
                      copy_text(register_names[space_first_register(kind) + lowest_bit(left)]),
                      each);
    else if (space_victim(kind) == VICTIM_BYTE)
        for (unsigned i = 0; i < map->count; i++)
            add_region(blocks, &target->board.program, &map->regions[i], extent_bytes(extent, kind),
                       each);
    space->blocks = blocks->list.items;
    space->block_count = blocks->list.count;
    return blocks;
}

void blocks_destroy(struct blocks *blocks)
{
    if (!blocks)
        return;
    for (size_t i = 0; i < blocks->names.count; i++)
        free(blocks->names.items[i]);
    free(blocks->names.items);
    free(blocks->list.items);
    free(blocks);
}
