#include "common/map.h"

#include <assert.h>
#include <stdlib.h>

#include "common/alloc.h"

static struct map_entry *find(const struct map *map, uint64_t key)
{
    uint64_t hash = (key ^ key >> 32) * 0x9e3779b97f4a7c15U;
    for (size_t at = hash >> 32;; at++) {
        struct map_entry *entry = &map->entries[at & (map->capacity - 1)];
        if (!entry->value || entry->key == key)
            return entry;
    }
}

uint64_t map_get(const struct map *map, uint64_t key)
{
    return map->capacity ? find(map, key)->value : 0;
}

void map_put(struct map *map, uint64_t key, uint64_t value)
{
    assert(value);
    if (2 * map->count >= map->capacity) {
        struct map old = *map;
        map->capacity = old.capacity ? 2 * old.capacity : 64;
        map->entries = allocate(map->capacity, sizeof *map->entries);
        for (size_t i = 0; i < old.capacity; i++)
            if (old.entries[i].value)
                *find(map, old.entries[i].key) = old.entries[i];
        free(old.entries);
    }
    struct map_entry *entry = find(map, key);
    map->count += !entry->value;
    *entry = (struct map_entry){key, value};
}

void map_finish(struct map *map)
{
    free(map->entries);
    *map = (struct map){0};
}
