#include "worker/models/arrays/arrays.h"

#include <stdlib.h>
#include <xxhash.h>

#include "worker/models/arrays/narrate.h"
#include "worker/models/arrays/outline.h"
#include "worker/models/arrays/tape.h"
#include "worker/models/arrays/target.h"
#include "worker/models/batch.h"
#include "worker/models/cpu/golden.h"
#include "worker/models/naming.h"

enum { TAPE_CAPACITY = 1 << 26 };

static const char *const gauge_names[GAUGE_COUNT] = {"faults", "extra", "predicted"};

static void unload(void *context)
{
    struct arrays *arrays = context;
    json_decref(arrays->topics);
    profile_finish(&arrays->golden);
    for (size_t i = 0; i < arrays->measurements.count; i++)
        free(arrays->measurements.items[i]);
    free((void *)arrays->measurements.items);
    target_finish(&arrays->host);
    free(arrays);
}

static void name_measurements(struct arrays *arrays)
{
    *LIST_ADD(arrays->measurements) = copy_text("cycles");
    for (enum array array = 0; array < ARRAY_COUNT; array++)
        for (enum gauge gauge = 0; blueprint_has(&arrays->blueprint, array) && gauge < GAUGE_COUNT;
             gauge++)
            *LIST_ADD(arrays->measurements) =
                format_text("%s_%s", array_names[array], gauge_names[gauge]);
}

void arrays_measure(const struct arrays *arrays, const struct fault_map *map,
                    const struct counts *counts, int64_t *values)
{
    *values++ = (int64_t)blueprint_cycles(&arrays->blueprint, counts);
    for (enum array array = 0; array < ARRAY_COUNT; array++) {
        if (!blueprint_has(&arrays->blueprint, array))
            continue;
        values[GAUGE_EXTRA] =
            (int64_t)counts->misses[array] - (int64_t)arrays->golden.counts.misses[array];
        values[GAUGE_FAULTS] = values[GAUGE_PREDICTED] = 0;
        for (size_t i = 0; i < map->arrays[array].count; i++) {
            const struct flaw *flaw = &map->arrays[array].items[i];
            values[GAUGE_FAULTS] += flaw->count;
            values[GAUGE_PREDICTED] += (int64_t)profile_predict(&arrays->golden, array, flaw);
        }
        values += GAUGE_COUNT;
    }
}

static void *load(const struct job *job, struct error *error)
{
    struct arrays *arrays = allocate(1, sizeof *arrays);
    if (blueprint_init(&arrays->blueprint, job->settings, error) &&
        atlas_init(&arrays->atlas, &arrays->blueprint, job->settings, error) &&
        naming_choose_spaces(job->settings, map_space_names, arrays->spaces, &arrays->space_count,
                             error) &&
        target_init(&arrays->host, job, error)) {
        name_measurements(arrays);
        return arrays;
    }
    unload(arrays);
    return NULL;
}

static uint64_t digest_timing(const struct golden *golden, const struct counts *counts)
{
    struct buffer state = {0};
    buffer_put(&state, 8, golden->digest);
    buffer_put(&state, 8, golden->cycles);
    for (enum array array = 0; array < ARRAY_COUNT; array++)
        buffer_put(&state, 8, counts->misses[array]);
    uint64_t digest = XXH3_64bits(state.bytes, state.size);
    buffer_finish(&state);
    return digest;
}

static bool run_golden(void *context, const struct pulse *pulse, struct golden *golden,
                       struct error *error)
{
    struct arrays *arrays = context;
    if (!golden_run(&arrays->host, pulse, golden, error))
        return false;
    if (!profile_init(&arrays->golden, &arrays->host, &arrays->blueprint, &(struct fault_map){0},
                      pulse))
        return interrupted(error);
    golden->cycles = blueprint_cycles(&arrays->blueprint, &arrays->golden.counts);
    golden->digest = digest_timing(golden, &arrays->golden.counts);
    golden->measurements = (const char *const *)arrays->measurements.items;
    golden->measurement_count = (unsigned)arrays->measurements.count;
    return true;
}

static bool survey(void *context, const struct pulse *pulse, struct survey *survey,
                   struct error *error)
{
    struct arrays *arrays = context;
    arrays->topics = profile_topics(&arrays->golden, &arrays->atlas);
    *survey = (struct survey){
        .space_count = arrays->space_count,
        .machine = target_describe(&arrays->host),
        .profile = arrays->topics,
    };
    blueprint_describe(&arrays->blueprint, survey->machine);
    for (unsigned i = 0; i < arrays->space_count; i++)
        survey->spaces[i] = (struct space){map_space_names[arrays->spaces[i]],
                                           atlas_size(&arrays->atlas, arrays->spaces[i]),
                                           .no_rate = "a fault map is permanent"};
    return pulse_beat(pulse) || interrupted(error);
}

/* Each map is a word of its own, with one class of one coordinate. */
static struct word word_of_map(const void *target, unsigned space, uint64_t position)
{
    (void)target, (void)space;
    return (struct word){.location = position, .bits = 1, .weight = 1, .offset = position};
}

static bool stream_classes(const void *context, unsigned space, const struct word_sink *sink,
                           const struct pulse *pulse)
{
    const struct arrays *arrays = context;
    uint64_t size = atlas_size(&arrays->atlas, arrays->spaces[space]);
    return batch_stream_unpruned(word_of_map, arrays, space, size, sink, pulse);
}

/* Without a tape, this is the plain engine. */
static bool run_map(const void *target, void *tape, const struct coordinate *at,
                    struct upshot *upshot, const struct pulse *pulse)
{
    const struct arrays *arrays = target;
    struct fault_map map = atlas_map(&arrays->atlas, arrays->spaces[at->space], at->location);
    struct counts counts = {0};
    bool whole = tape ? tape_play(tape, &map, &counts, pulse)
                      : pipeline_run(&arrays->host, &arrays->blueprint, &map, NULL, &counts, pulse);
    arrays_measure(arrays, &map, &counts, upshot->measurements);
    fault_map_finish(&map);
    return whole;
}

static bool run_plain(const void *target, const struct coordinate *at, struct upshot *upshot,
                      const struct pulse *pulse)
{
    return run_map(target, NULL, at, upshot, pulse);
}

static void *create_fast(const void *target)
{
    const struct arrays *arrays = target;
    return tape_create(&arrays->host, &arrays->blueprint, TAPE_CAPACITY);
}

static void destroy_fast(void *state)
{
    tape_destroy(state);
}

static const struct fast_engine fast = {create_fast, destroy_fast, .run_one = run_map};

const struct model arrays_model = {
    .name = "arrays",
    .settings = arrays_settings,
    .scan_only = "every fault map is run, and faults.maps says how many are random",
    .bitless = true,
    .growing_key = "faults.maps",
    .load = load,
    .unload = unload,
    .run_golden = run_golden,
    .survey = survey,
    .stream_classes = stream_classes,
    .outline = arrays_outline,
    .run_plain = run_plain,
    .fast = &fast,
    .locate = arrays_locate,
    .replay = arrays_narrate,
};
