/* From a fault as a user names it to a coordinate and its class. */
#include <inttypes.h>

#include "worker/models/gpu/classes.h"
#include "worker/models/gpu/inventory.h"
#include "worker/models/gpu/replay.h"
#include "worker/models/naming.h"

static bool read_location(const char *text, const struct design *design, enum gpu_space space,
                          uint64_t *location, struct error *error)
{
    uint64_t count = space_locations(design, space);
    return (naming_read_number(text, location) && *location < count) ||
           bad_input(error, "the space %s has no location '%s', only 0 to %" PRIu64,
                     gpu_space_names[space], text, count - 1);
}

static bool check_cycle(const struct inventory *inventory, uint64_t cycle, struct error *error)
{
    const struct stay *stay = inventory->stays.items, *last = stay + inventory->stays.count - 1;
    while (stay < last && cycle >= stay->start + stay->cycles)
        stay++;
    return cycle - stay->start < stay->cycles ||
           bad_input(error,
                     "no fault strikes in cycle %" PRIu64 ", as no kernel runs then; %s runs in "
                     "cycles %" PRIu64 " to %" PRIu64,
                     cycle, inventory->kernels.items[stay->kernel].name, stay->start,
                     stay->start + stay->cycles - 1);
}

struct search {
    struct coordinate *coordinate;
    bool found;
};

static bool look_for_class(void *context, const struct word *words, size_t count)
{
    struct search *search = context;
    struct coordinate *at = search->coordinate;
    for (const struct word *word = words; word < words + count && !search->found; word++) {
        unsigned bit = at->bit - word->first_bit;
        search->found = word->location == at->location && word->cycle - at->cycle < word->weight &&
                        bit < WORD_BITS && word->bits >> bit & 1;
        if (search->found)
            at->class_cycle = word->cycle;
    }
    return !search->found;
}

bool gpu_locate(void *target, const struct fault_name *name, struct coordinate *coordinate,
                struct error *error)
{
    struct gpu *gpu = target;
    *coordinate = (struct coordinate){
        .cycle = name->cycle, .bit = (unsigned)name->bit, .class_cycle = name->cycle};
    if (!naming_find_space(gpu->host.settings, name->space, &coordinate->space, error))
        return false;
    enum gpu_space space = gpu->spaces[coordinate->space];
    if (!name->has_cycle || !name->location)
        return bad_input(error, "a fault in the space %s needs %s", name->space,
                         name->has_cycle ? "--location" : "--cycle");
    if (space != GPU_RESULTS && name->bit >= 8 * space_bytes(space))
        return bad_input(error, "there is no bit %" PRIu64 ": the last bit of the space %s is %u",
                         name->bit, name->space, 8 * space_bytes(space) - 1);
    if (!read_location(name->location, &gpu->design, space, &coordinate->location, error) ||
        !inventory_take(gpu, NULL, error) || !check_cycle(gpu->inventory, name->cycle, error))
        return false;
    struct search search = {coordinate};
    gpu_classes_stream(gpu, space, &(struct word_sink){look_for_class, &search}, NULL);
    return search.found || space != GPU_RESULTS ||
           bad_input(error,
                     "the space results has no bit %" PRIu64 " at location %" PRIu64
                     " in cycle %" PRIu64 ": that lane has no result then%s",
                     name->bit, coordinate->location, name->cycle,
                     gpu->pairs.count ? " that faults.pairs gives such a fault"
                                      : ", or the bit is above 31");
}
