#include "worker/models/arrays/blueprint.h"

#include "common/word.h"

const char *const array_names[] = {"l1i", "l1d", "l2", "gshare", "ras", "ijump", NULL};
const char *const preset_names[] = {"hardy", "microcontroller", NULL};

static const struct preset {
    struct {
        uint32_t size, ways, block; /* the size of a predictor is its entries */
    } arrays[ARRAY_COUNT];
    unsigned tag_bits; /* all cells of a block beside its data */
    unsigned width, l2_latency, memory_latency, misprediction_penalty;
} presets[] = {
    /* Hardy et al., Table 2 and section 4.1. A misprediction costs the depth of the pipeline. */
    {{{64 << 10, 2, 64}, {64 << 10, 2, 64}, {2 << 20, 8, 64}, {32768}, {16}, {512}},
     .tag_bits = 46,
     .width = 4,
     .l2_latency = 12,
     .memory_latency = 255,
     .misprediction_penalty = 15},
    {{{4 << 10, 2, 32}, {4 << 10, 4, 32}, {0, 4, 32}, {256}, {4}, {0}},
     .tag_bits = 24,
     .width = 1,
     .l2_latency = 4,
     .memory_latency = 10,
     .misprediction_penalty = 2},
};

static uint32_t member_or(const json_t *section, const char *key, uint32_t fallback)
{
    return setting_at(section, key) ? (uint32_t)setting_integer(section, key) : fallback;
}

static bool shape_cache(struct blueprint *blueprint, enum array array, const struct preset *preset,
                        const json_t *section, struct error *error)
{
    const char *name = array_names[array];
    uint32_t size = member_or(section, "size", preset->arrays[array].size),
             ways = member_or(section, "ways", preset->arrays[array].ways),
             block = member_or(section, "block", preset->arrays[array].block),
             bits = member_or(section, "bits", 8 * block + preset->tag_bits);
    if (count_bits(block) != 1)
        return bad_input(error, "machine.%s.block: %u bytes is not a power of two", name, block);
    if (size % (ways * block))
        return bad_input(error,
                         "machine.%s: a size of %u bytes is not a whole number of sets, each of %u "
                         "ways of %u bytes",
                         name, size, ways, block);
    if (size / block > MOST_BLOCKS)
        return bad_input(error,
                         "machine.%s: %u bytes in blocks of %u are more than the %d blocks that a "
                         "cache can have",
                         name, size, block, MOST_BLOCKS);
    if (bits < 8 * block)
        return bad_input(error, "machine.%s.bits: %u cells cannot hold a block of %u bytes", name,
                         bits, block);
    if (!size && json_object_size(section) && !setting_at(section, "size"))
        return bad_input(error, "machine.%s: the preset has no such cache, so give it a size",
                         name);
    blueprint->shapes[array] = (struct shape){size / (ways * block), ways, bits, lowest_bit(block)};
    return true;
}

static bool check_hierarchy(const struct blueprint *blueprint, struct error *error)
{
    unsigned outer = blueprint->shapes[ARRAY_L2].block_shift;
    for (enum array array = ARRAY_L1I; array < ARRAY_L2; array++)
        if (blueprint_has(blueprint, array) && blueprint_feeds_l2(blueprint, array) &&
            blueprint->shapes[array].block_shift > outer)
            return bad_input(error,
                             "machine.%s.block: %u bytes is more than the %u of machine.l2.block, "
                             "which must fill it",
                             array_names[array], 1U << blueprint->shapes[array].block_shift,
                             1U << outer);
    return true;
}

static bool choose_history(struct blueprint *blueprint, const json_t *machine, struct error *error)
{
    uint32_t entries = blueprint->shapes[ARRAY_GSHARE].entries;
    if (count_bits(entries) > 1)
        return bad_input(error, "machine.gshare.entries: %u is not a power of two", entries);
    unsigned index_bits = entries ? lowest_bit(entries) : 0;
    blueprint->history = member_or(machine, "gshare.history", index_bits);
    return blueprint->history <= index_bits ||
           bad_input(error,
                     "machine.gshare.history: %u bits are more than the %u that index %u entries",
                     blueprint->history, index_bits, entries);
}

bool blueprint_init(struct blueprint *blueprint, const json_t *settings, struct error *error)
{
    const json_t *machine = setting_at(settings, "machine");
    int choice = choice_index(preset_names, setting_text(machine, "preset"));
    if (choice < 0)
        return bad_input(error, "machine.preset: this release does not have it");
    const struct preset *preset = &presets[choice];
    *blueprint = (struct blueprint){
        .width = member_or(machine, "width", preset->width),
        .l2_latency = member_or(machine, "l2_latency", preset->l2_latency),
        .memory_latency = member_or(machine, "memory_latency", preset->memory_latency),
        .misprediction_penalty =
            member_or(machine, "misprediction_penalty", preset->misprediction_penalty),
    };
    bool any = false;
    for (enum array array = 0; array < ARRAY_COUNT; array++) {
        const json_t *section = json_object_get(machine, array_names[array]);
        if (!array_is_cache(array))
            blueprint->shapes[array] =
                (struct shape){member_or(section, "entries", preset->arrays[array].size), 1,
                               array == ARRAY_GSHARE ? COUNTER_BITS : TARGET_BITS};
        else if (!shape_cache(blueprint, array, preset, section, error))
            return false;
        any = any || blueprint_has(blueprint, array);
    }
    if (!any)
        return bad_input(error,
                         "machine: it has no cache and no predictor, so nothing can be faulty");
    return check_hierarchy(blueprint, error) && choose_history(blueprint, machine, error);
}

void blueprint_describe(const struct blueprint *blueprint, json_t *machine)
{
    json_object_update_new(machine,
                           json_pack("{si si si}", "width", blueprint->width, "memory_latency",
                                     blueprint->memory_latency, "misprediction_penalty",
                                     blueprint->misprediction_penalty));
    if (blueprint_has(blueprint, ARRAY_L2))
        json_object_set_new(machine, "l2_latency", json_integer(blueprint->l2_latency));
    for (enum array array = 0; array < ARRAY_COUNT; array++) {
        const struct shape *shape = &blueprint->shapes[array];
        json_object_set_new(machine, array_names[array],
                            array_is_cache(array)
                                ? json_pack("{si si si si}", "size",
                                            shape->entries * shape->ways << shape->block_shift,
                                            "ways", shape->ways, "block", 1 << shape->block_shift,
                                            "bits", shape->bits)
                                : json_pack("{si}", "entries", shape->entries));
    }
    json_object_set_new(json_object_get(machine, "gshare"), "history",
                        json_integer(blueprint->history));
}

unsigned blueprint_penalty(const struct blueprint *blueprint, enum array array)
{
    if (!array_is_cache(array))
        return blueprint->misprediction_penalty;
    return blueprint_feeds_l2(blueprint, array) ? blueprint->l2_latency : blueprint->memory_latency;
}

uint64_t blueprint_cycles(const struct blueprint *blueprint, const struct counts *counts)
{
    uint64_t cycles = (counts->instructions + blueprint->width - 1) / blueprint->width +
                      counts->uncached * blueprint_penalty(blueprint, ARRAY_L1D) +
                      counts->unpredicted * blueprint->misprediction_penalty;
    for (enum array array = 0; array < ARRAY_COUNT; array++)
        cycles += counts->misses[array] * blueprint_penalty(blueprint, array);
    return cycles;
}
