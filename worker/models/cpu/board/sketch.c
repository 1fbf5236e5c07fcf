#include "worker/models/cpu/board/sketch.h"

#include <stdlib.h>

static const uint64_t address_space = (uint64_t)1 << 32;

void sketch_claim(struct sketch *sketch, enum claim_kind kind, uint64_t start, uint64_t end,
                  unsigned access)
{
    end = end < address_space ? end : address_space;
    if (start < end)
        *LIST_ADD(sketch->claims) = (struct claim){start, end, access, kind};
}

void sketch_claim_map(struct sketch *sketch, const struct memory_map *map)
{
    for (const struct region *region = map->regions; region < map->regions + map->count; region++)
        sketch_claim(sketch, CLAIM_FIRM, region->start, (uint64_t)region->start + region->size,
                     region->access);
}

void sketch_finish(struct sketch *sketch)
{
    free(sketch->claims.items);
}

/* The rights at an address, 0 for none. They hold at least up to `*next`. */
static unsigned access_at(const struct sketch *sketch, uint64_t address, uint64_t *next)
{
    unsigned firm = 0, spare = 0;
    bool hole = false;
    *next = address_space;
    for (size_t i = 0; i < sketch->claims.count; i++) {
        const struct claim *claim = &sketch->claims.items[i];
        uint64_t edge = claim->start > address ? claim->start : claim->end;
        if (edge > address && edge < *next)
            *next = edge;
        if (address < claim->start || address >= claim->end)
            continue;
        hole |= claim->kind == CLAIM_HOLE;
        if (claim->kind == CLAIM_FIRM)
            firm |= claim->access;
        else if (!spare)
            spare = claim->access;
    }
    return hole ? 0 : firm ? firm : spare;
}

bool sketch_draw(const struct sketch *sketch, struct memory_map *map, struct error *error)
{
    *map = (struct memory_map){0};
    uint64_t start = 0;
    unsigned access = 0;
    for (uint64_t at = 0, next = 0; access || at < address_space; at = next) {
        unsigned here = access_at(sketch, at, &next);
        if (here == access)
            continue;
        if (access && !memory_map_add(map, start, at - start, access, error))
            return false;
        start = at;
        access = here;
    }
    return true;
}
