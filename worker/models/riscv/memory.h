/* Guest memory: a map of regions, their bytes side by side in one host arena, and a journal that
 * undoes writes. An `address` is the guest's; an `offset` is into the arena. */
#ifndef UPSET_WORKER_MODELS_RISCV_MEMORY_H
#define UPSET_WORKER_MODELS_RISCV_MEMORY_H

#include "common/alloc.h"
#include "common/bytes.h"
#include "common/error.h"

enum access { ACCESS_ANY = 0, ACCESS_READ = 1, ACCESS_WRITE = 2, ACCESS_EXECUTE = 4 };

/* Element i names the rights i + 1. */
extern const char *const access_names[];

enum {
    MOST_REGIONS = 64,
    MEMORY_LIMIT = 1 << 30,
    LINE_SHIFT = 6,
    LINE_SIZE = 1 << LINE_SHIFT,
    NOWHERE = 0, /* no byte has this offset: unused lines lie before, between and after regions */
};

struct region {
    uint32_t start, size;
    uint32_t offset; /* aligned within a line as `start` is */
    unsigned access;
};

struct memory_map {
    struct region regions[MOST_REGIONS]; /* by address */
    unsigned count;
    uint32_t arena_size;
};

/* A line's mark holds the depth at which the journal last saved it. */
enum { MARK_DEPTH = 0x7f, MARK_WATCHED = 0x80 };

struct saved_line {
    uint32_t line, depth;
    uint8_t bytes[LINE_SIZE];
};

struct memory {
    const struct memory_map *map;
    uint8_t *bytes, *marks; /* in one allocation */
    uint8_t depth;          /* of memory_push() */
    LIST(struct saved_line) journal;
    size_t journal_starts[MARK_DEPTH];

    /* Told of every change to a watched line, by a write or by an undo. */
    void (*on_change)(void *watcher, uint32_t offset, uint32_t size);
    void *watcher;
};

bool memory_map_add(struct memory_map *map, uint64_t start, uint64_t size, unsigned access,
                    struct error *error);

/* The region that holds all of these bytes and gives these rights, or NULL. */
static inline const struct region *memory_map_region(const struct memory_map *map, uint32_t address,
                                                     uint32_t size, unsigned access)
{
    for (const struct region *region = map->regions; region < map->regions + map->count; region++)
        if (address - region->start < region->size)
            return size <= region->size - (address - region->start) &&
                           (region->access & access) == access
                       ? region
                       : NULL;
    return NULL;
}

static inline uint32_t memory_map_offset(const struct memory_map *map, uint32_t address,
                                         uint32_t size, unsigned access)
{
    const struct region *region = memory_map_region(map, address, size, access);
    return region ? address - region->start + region->offset : NOWHERE;
}

/* Whether all of these bytes give these rights, in one region or in several. */
bool memory_map_allows(const struct memory_map *map, uint32_t address, uint32_t size,
                       unsigned access);

/* The memory starts as zeros. The map outlives it. */
void memory_init(struct memory *memory, const struct memory_map *map);
void memory_finish(struct memory *memory);

/* Up to 8 bytes, of any alignment. False, with nothing changed, if the map does not allow it. */
bool memory_read(const struct memory *memory, uint32_t address, unsigned size, unsigned access,
                 uint64_t *value);
bool memory_write(struct memory *memory, uint32_t address, unsigned size, unsigned access,
                  uint64_t value);

/* Whether these bytes can be written in place: nothing to save, and nobody to tell. */
static inline bool memory_is_open(const struct memory *memory, uint32_t offset, unsigned size)
{
    return memory->marks[offset >> LINE_SHIFT] == memory->depth &&
           offset % LINE_SIZE <= LINE_SIZE - size;
}

/* Saves what must be saved. Returns whether the bytes can now be written in place. */
bool memory_open(struct memory *memory, uint32_t offset, unsigned size);

/* Writes up to 8 bytes of one region, whatever its rights. */
void memory_put(struct memory *memory, uint32_t offset, unsigned size, uint64_t value);

/* The same, and quicker where the line is open. */
static inline void memory_store(struct memory *memory, uint32_t offset, unsigned size,
                                uint64_t value)
{
    if (memory_is_open(memory, offset, size))
        store_le(memory->bytes + offset, size, value);
    else
        memory_put(memory, offset, size, value);
}

void memory_watch(struct memory *memory, uint32_t offset, uint32_t size);

/* memory_pop() undoes all writes since the matching memory_push(). */
void memory_push(struct memory *memory);
void memory_pop(struct memory *memory);

static inline const uint8_t *memory_line(const struct memory *memory, uint32_t line)
{
    return memory->bytes + (size_t)line * LINE_SIZE;
}

/* The lines that have been written since the last memory_push(), with what they held then. */
static inline const struct saved_line *memory_lines_written(const struct memory *memory,
                                                            size_t *count)
{
    size_t start = memory->journal_starts[memory->depth - 1];
    *count = memory->journal.count - start;
    return *count ? &memory->journal.items[start] : NULL;
}

#endif
