#include "worker/models/arrays/core.h"

#include <stdlib.h>

void core_init(struct core *core, const struct blueprint *blueprint, const struct fault_map *map,
               const struct listener *listener)
{
    *core = (struct core){blueprint, listener};
    for (enum array array = 0; array < ARRAY_COUNT; array++) {
        const struct shape *shape = &blueprint->shapes[array];
        struct bank *bank = &core->banks[array];
        bank->cells = allocate((size_t)shape->entries * shape->ways, sizeof *bank->cells);
        bank->flaws = allocate(shape->entries, sizeof *bank->flaws);
        for (size_t i = 0; i < map->arrays[array].count; i++) {
            const struct flaw *flaw = &map->arrays[array].items[i];
            bank->flaws[flaw->entry] = *flaw;
            entry_reset(array, shape, flaw, &bank->cells[(size_t)flaw->entry * shape->ways]);
        }
    }
}

void core_finish(struct core *core)
{
    for (enum array array = 0; array < ARRAY_COUNT; array++) {
        free(core->banks[array].cells);
        free(core->banks[array].flaws);
    }
}

int core_step(struct core *core, enum array array, uint32_t entry, uint32_t event)
{
    const struct shape *shape = &core->blueprint->shapes[array];
    const struct bank *bank = &core->banks[array];
    int result = entry_step(array, shape, &bank->flaws[entry],
                            &bank->cells[(size_t)entry * shape->ways], event);
    core->counts.misses[array] += result == RESULT_MISS;
    if (core->listener)
        core->listener->on_event(core->listener->context, array, entry, event, result);
    return result;
}

static bool hits(struct core *core, enum array cache, uint32_t address)
{
    const struct shape *shape = &core->blueprint->shapes[cache];
    uint32_t block = address >> shape->block_shift;
    return shape->entries && core_step(core, cache, block % shape->entries, block) != RESULT_MISS;
}

void core_refer(struct core *core, enum array first, uint32_t address)
{
    if (core->listener && core->listener->on_reference)
        core->listener->on_reference(core->listener->context, first, address);
    core->counts.uncached += !blueprint_has(core->blueprint, first);
    if (!hits(core, first, address))
        hits(core, ARRAY_L2, address);
}
