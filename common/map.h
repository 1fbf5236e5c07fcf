/* A hash table from 64-bit keys to values that are not zero. Zero is the empty map. */
#ifndef UPSET_COMMON_MAP_H
#define UPSET_COMMON_MAP_H

#include <stddef.h>
#include <stdint.h>

struct map {
    struct map_entry {
        uint64_t key, value;
    } * entries;
    size_t count, capacity;
};

/* 0 if the key is absent. */
uint64_t map_get(const struct map *map, uint64_t key);
void map_put(struct map *map, uint64_t key, uint64_t value);
void map_finish(struct map *map);

#endif
