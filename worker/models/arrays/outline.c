#include "worker/models/arrays/outline.h"

#include "worker/models/arrays/target.h"
#include "worker/models/cpu/outline.h"

static json_t *name_faulty_arrays(const struct atlas *atlas)
{
    json_t *names = json_array();
    for (enum array array = 0; array < ARRAY_COUNT; array++)
        if (atlas->faulty[array])
            json_array_append_new(names, json_string(array_names[array]));
    return names;
}

void arrays_outline(const void *context, struct outline *outline)
{
    static const char *const timing[] = {"width", "l2_latency", "memory_latency",
                                         "misprediction_penalty", NULL};
    const struct arrays *arrays = context;
    cpu_outline_board(&arrays->host, outline);
    outline_keep_choice(outline, "machine.preset", preset_names);
    outline_offer_machine(outline, array_names, false,
                          "The preset's caches and predictors. Sizes and blocks are in bytes, and "
                          "`bits` are the cells of a block.");
    outline_offer_machine(outline, timing, false,
                          "Its instructions a cycle, and its delays in cycles.");
    outline_keep_choice(outline, "faults.spaces", map_space_names);
    outline_keep(outline, "faults.pfail", "The probability that a cell is faulty in a random map.");
    outline_keep(outline, "faults.maps", "The number of random maps.");
    outline_add(outline, ENTRY_OFFER, "faults.arrays", name_faulty_arrays(&arrays->atlas),
                "The arrays that have faults in them.");
}
