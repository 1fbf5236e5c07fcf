#include "worker/models/riscv/memory.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>

const char *const access_names[] = {"r", "w", "rw", "x", "rx", "wx", "rwx", NULL};

static void lay_out(struct memory_map *map)
{
    uint32_t next = LINE_SIZE;
    for (struct region *region = map->regions; region < map->regions + map->count; region++) {
        region->offset = next + region->start % LINE_SIZE;
        next = ((region->offset + region->size) / LINE_SIZE + 2) * LINE_SIZE;
    }
    map->arena_size = next;
}

bool memory_map_add(struct memory_map *map, uint64_t start, uint64_t size, unsigned access,
                    struct error *error)
{
    uint64_t total = size;
    unsigned at = 0;
    for (unsigned i = 0; i < map->count; i++) {
        const struct region *other = &map->regions[i];
        if (start < (uint64_t)other->start + other->size && other->start < start + size)
            return bad_input(error, "the regions at 0x%" PRIx32 " and 0x%" PRIx64 " overlap",
                             other->start, start);
        total += other->size;
        at += other->start < start;
    }
    if (start + size > (uint64_t)1 << 32)
        return bad_input(error, "the region at 0x%" PRIx64 " ends beyond the 32-bit address space",
                         start);
    if (total > MEMORY_LIMIT)
        return bad_input(error, "the regions add up to more than the limit of %d MiB",
                         MEMORY_LIMIT >> 20);
    if (map->count == MOST_REGIONS)
        return bad_input(error, "there are more than the limit of %d regions", MOST_REGIONS);

    memmove(&map->regions[at + 1], &map->regions[at], (map->count++ - at) * sizeof *map->regions);
    map->regions[at] =
        (struct region){.start = (uint32_t)start, .size = (uint32_t)size, .access = access};
    lay_out(map);
    return true;
}

bool memory_map_allows(const struct memory_map *map, uint32_t address, uint32_t size,
                       unsigned access)
{
    for (uint64_t at = address; at < (uint64_t)address + size;) {
        const struct region *region =
            at >> 32 ? NULL : memory_map_region(map, (uint32_t)at, 1, access);
        if (!region)
            return false;
        at = (uint64_t)region->start + region->size;
    }
    return true;
}

/* Most of a large map is a heap or a stack that is never touched, and must not be cleared. */
static bool is_sparse(const struct memory_map *map)
{
    return map->arena_size > 1 << 20;
}

static size_t size_with_marks(const struct memory_map *map)
{
    return (size_t)map->arena_size + (map->arena_size >> LINE_SHIFT);
}

void memory_init(struct memory *memory, const struct memory_map *map)
{
    uint8_t *bytes =
        is_sparse(map) ? allocate_sparse(size_with_marks(map)) : allocate(size_with_marks(map), 1);
    *memory = (struct memory){.map = map, .bytes = bytes, .marks = bytes + map->arena_size};
}

void memory_finish(struct memory *memory)
{
    if (memory->map && is_sparse(memory->map))
        free_sparse(memory->bytes, size_with_marks(memory->map));
    else
        free(memory->bytes);
    free(memory->journal.items);
}

bool memory_read(const struct memory *memory, uint32_t address, unsigned size, unsigned access,
                 uint64_t *value)
{
    uint32_t offset = memory_map_offset(memory->map, address, size, access);
    if (offset != NOWHERE) {
        *value = load_le(memory->bytes + offset, 8) & UINT64_MAX >> (64 - 8 * size);
        return true;
    }
    if (!memory_map_allows(memory->map, address, size, access))
        return false;
    *value = 0;
    for (unsigned i = 0; i < size; i++)
        *value |= (uint64_t)memory->bytes[memory_map_offset(memory->map, address + i, 1, access)]
                  << 8 * i;
    return true;
}

bool memory_write(struct memory *memory, uint32_t address, unsigned size, unsigned access,
                  uint64_t value)
{
    uint32_t offset = memory_map_offset(memory->map, address, size, access);
    if (offset != NOWHERE) {
        memory_put(memory, offset, size, value);
        return true;
    }
    if (!memory_map_allows(memory->map, address, size, access))
        return false;
    for (unsigned i = 0; i < size; i++)
        memory_put(memory, memory_map_offset(memory->map, address + i, 1, access), 1,
                   value >> 8 * i);
    return true;
}

/* Returns whether the line is watched. */
static bool save_line(struct memory *memory, uint32_t line)
{
    uint8_t mark = memory->marks[line];
    if ((mark & MARK_DEPTH) != memory->depth) {
        struct saved_line *saved = LIST_ADD(memory->journal);
        saved->line = line;
        saved->depth = mark & MARK_DEPTH;
        memcpy(saved->bytes, memory->bytes + (size_t)line * LINE_SIZE, LINE_SIZE);
        memory->marks[line] = (mark & MARK_WATCHED) | memory->depth;
    }
    return mark & MARK_WATCHED;
}

bool memory_open(struct memory *memory, uint32_t offset, unsigned size)
{
    return !save_line(memory, offset >> LINE_SHIFT) &&
           !save_line(memory, (offset + size - 1) >> LINE_SHIFT);
}

void memory_put(struct memory *memory, uint32_t offset, unsigned size, uint64_t value)
{
    bool watched = save_line(memory, offset >> LINE_SHIFT);
    watched |= save_line(memory, (offset + size - 1) >> LINE_SHIFT);
    uint64_t mask = UINT64_MAX >> (64 - 8 * size); /* an unused line follows every region */
    store_le(memory->bytes + offset, 8,
             (load_le(memory->bytes + offset, 8) & ~mask) | (value & mask));
    if (watched && memory->on_change)
        memory->on_change(memory->watcher, offset, size);
}

void memory_watch(struct memory *memory, uint32_t offset, uint32_t size)
{
    for (uint32_t line = offset >> LINE_SHIFT; line <= (offset + size - 1) >> LINE_SHIFT; line++)
        memory->marks[line] |= MARK_WATCHED;
}

void memory_push(struct memory *memory)
{
    assert(memory->depth < MARK_DEPTH);
    memory->journal_starts[memory->depth++] = memory->journal.count;
}

static void restore_watched(struct memory *memory, const struct saved_line *saved)
{
    for (uint32_t i = 0, offset = saved->line * LINE_SIZE; i < LINE_SIZE; i += 2, offset += 2)
        if (memcmp(memory->bytes + offset, saved->bytes + i, 2) != 0) {
            memcpy(memory->bytes + offset, saved->bytes + i, 2);
            memory->on_change(memory->watcher, offset, 2);
        }
}

void memory_pop(struct memory *memory)
{
    size_t start = memory->journal_starts[--memory->depth];
    while (memory->journal.count > start) {
        const struct saved_line *saved = &memory->journal.items[--memory->journal.count];
        uint8_t watched = memory->marks[saved->line] & MARK_WATCHED;
        if (watched && memory->on_change)
            restore_watched(memory, saved);
        else
            memcpy(memory->bytes + (size_t)saved->line * LINE_SIZE, saved->bytes, LINE_SIZE);
        memory->marks[saved->line] = (uint8_t)(watched | saved->depth);
    }
}
