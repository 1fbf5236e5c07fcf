#include "worker/models/arrays/narrate.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/text.h"
#include "worker/models/arrays/target.h"
#include "worker/models/naming.h"

bool arrays_locate(void *target, const struct fault_name *name, struct coordinate *coordinate,
                   struct error *error)
{
    const struct arrays *arrays = target;
    unsigned space = 0;
    if (!naming_find_space(arrays->host.settings, name->space, &space, error))
        return false;
    if (name->cycle || name->bit)
        return bad_input(error, "a fault map is permanent, and has no --cycle and no --bit but 0");
    uint64_t location = 0, size = atlas_size(&arrays->atlas, arrays->spaces[space]);
    if (!name->location || !naming_read_number(name->location, &location) || location >= size)
        return bad_input(error, "--location: give the number of a fault map, from 0 to %" PRIu64,
                         size - 1);
    *coordinate = (struct coordinate){.space = space, .location = location};
    return true;
}

/* An entry whose misses are not the golden run's. */
struct change {
    enum array array;
    struct flaw flaw;
    uint64_t golden, faulty; /* misses */
    int64_t cycles;
};
typedef LIST(struct change) change_list;

static int by_cost(const void *left, const void *right)
{
    const struct change *a = left, *b = right;
    if (a->cycles != b->cycles)
        return a->cycles > b->cycles ? -1 : 1;
    if (a->array != b->array)
        return a->array < b->array ? -1 : 1;
    return a->flaw.entry < b->flaw.entry ? -1 : 1;
}

static change_list find_changes(const struct arrays *arrays, const struct fault_map *map,
                                const struct profile *run)
{
    change_list changes = {0};
    for (enum array array = 0; array < ARRAY_COUNT; array++) {
        size_t next = 0;
        for (uint32_t entry = 0; entry < arrays->blueprint.shapes[array].entries; entry++) {
            struct change change = {array,
                                    {entry},
                                    arrays->golden.arrays[array].misses[entry],
                                    run->arrays[array].misses[entry]};
            if (next < map->arrays[array].count && map->arrays[array].items[next].entry == entry)
                change.flaw = map->arrays[array].items[next++];
            change.cycles = (int64_t)(change.faulty - change.golden) *
                            blueprint_penalty(&arrays->blueprint, array);
            if (change.faulty != change.golden)
                *LIST_ADD(changes) = change;
        }
    }
    if (changes.count)
        qsort(changes.items, changes.count, sizeof *changes.items, by_cost);
    return changes;
}

static char *describe_flaw(const struct blueprint *blueprint, enum array array,
                           const struct flaw *flaw)
{
    if (array_is_cache(array))
        return format_text("%u of %u ways disabled", flaw->count, blueprint->shapes[array].ways);
    struct buffer text = {0};
    for (uint32_t stuck = flaw->stuck; stuck; stuck &= stuck - 1)
        buffer_print(&text, "%scell %u stuck at %u", text.size ? ", " : "", lowest_bit(stuck),
                     flaw->ones >> lowest_bit(stuck) & 1);
    return (char *)text.bytes;
}

static char *describe_misses(enum array array, uint64_t count)
{
    if (array_is_cache(array))
        return format_text("%s miss%s", text_count(count).text, count == 1 ? "" : "es");
    return format_text("%s misprediction%s", text_count(count).text, count == 1 ? "" : "s");
}

static void tell_changes(const struct blueprint *blueprint, change_list changes, size_t most,
                         struct story *story)
{
    story->step_count = changes.count;
    for (size_t i = 0; i < changes.count && i < most; i++) {
        const struct change *change = &changes.items[i];
        *LIST_ADD(story->steps) = (struct event){
            .unit = copy_text(array_names[change->array]),
            .action = describe_flaw(blueprint, change->array, &change->flaw),
            .place = format_text("%s %u", array_is_cache(change->array) ? "set" : "entry",
                                 change->flaw.entry),
            .golden = describe_misses(change->array, change->golden),
            .faulty = describe_misses(change->array, change->faulty),
        };
    }
}

void arrays_narrate(void *target, const struct coordinate *coordinate, size_t most_events,
                    struct story *story)
{
    const struct arrays *arrays = target;
    enum map_space space = arrays->spaces[coordinate->space];
    struct fault_map map = atlas_map(&arrays->atlas, space, coordinate->location);
    struct profile run;
    profile_init(&run, &arrays->host, &arrays->blueprint, &map, NULL);
    arrays_measure(arrays, &map, &run.counts, story->measurements);

    uint64_t base = blueprint_cycles(&arrays->blueprint, &arrays->golden.counts),
             cycles = blueprint_cycles(&arrays->blueprint, &run.counts);
    story->summary = format_text("The run takes %s cycles, and %s without faults: a performance "
                                 "vulnerability factor of %.3g%%.",
                                 text_count(cycles).text, text_count(base).text,
                                 100 * ((double)cycles - (double)base) / (double)cycles);
    story->strike.place = format_text("%" PRIu64, coordinate->location);
    char *kind = atlas_describe(&arrays->atlas, space, coordinate->location);
    story_add_fact(story, "map", "fault map", json_string(kind));
    change_list changes = find_changes(arrays, &map, &run);
    tell_changes(&arrays->blueprint, changes, most_events, story);

    free(changes.items);
    free(kind);
    profile_finish(&run);
    fault_map_finish(&map);
}
