#include "worker/models/arrays/profile.h"

#include <stdlib.h>

static uint64_t *row_of(const struct usage *usage, uint32_t entry)
{
    return &usage->columns[(size_t)entry * usage->column_count];
}

static void count_event(void *context, enum array array, uint32_t entry, uint32_t event, int result)
{
    const struct usage *usage = &((struct profile *)context)->arrays[array];
    usage->misses[entry] += result == RESULT_MISS;
    if (result < 0)
        return;
    usage->hits[entry]++;
    if (array_is_cache(array))
        row_of(usage, entry)[result]++;
    else
        for (uint32_t ones = event; ones; ones &= ones - 1)
            row_of(usage, entry)[lowest_bit(ones)]++;
}

bool profile_init(struct profile *profile, const struct target *host,
                  const struct blueprint *blueprint, const struct fault_map *map,
                  const struct pulse *pulse)
{
    *profile = (struct profile){blueprint};
    for (enum array array = 0; array < ARRAY_COUNT; array++) {
        const struct shape *shape = &blueprint->shapes[array];
        unsigned columns = array > ARRAY_GSHARE ? shape->bits : shape->ways;
        profile->arrays[array] = (struct usage){
            allocate(shape->entries, sizeof(uint64_t)), allocate(shape->entries, sizeof(uint64_t)),
            allocate((size_t)shape->entries * columns, sizeof(uint64_t)), columns};
    }
    return pipeline_run(host, blueprint, map, &(struct listener){count_event, .context = profile},
                        &profile->counts, pulse);
}

void profile_finish(struct profile *profile)
{
    for (enum array array = 0; array < ARRAY_COUNT; array++) {
        free(profile->arrays[array].hits);
        free(profile->arrays[array].misses);
        free(profile->arrays[array].columns);
    }
}

uint64_t profile_predict(const struct profile *profile, enum array array, const struct flaw *flaw)
{
    const struct usage *usage = &profile->arrays[array];
    const uint64_t *row = row_of(usage, flaw->entry);
    uint64_t hits = usage->hits[flaw->entry], lost = 0;
    if (array_is_cache(array)) { /* equation 12 */
        for (unsigned i = 1; i <= flaw->count; i++)
            lost += row[usage->column_count - i];
        return lost;
    }
    /* Section 3.3.2. Of two stuck cells in a counter, the upper one decides. */
    uint32_t stuck = array == ARRAY_GSHARE && flaw->count > 1 ? 2 : flaw->stuck;
    for (; stuck; stuck &= stuck - 1) {
        unsigned cell = lowest_bit(stuck);
        uint64_t bias1 = row[cell % usage->column_count];
        lost += flaw->ones >> cell & 1 ? hits - bias1 : bias1;
    }
    return lost < hits ? lost : hits;
}

static json_t *describe_map(const struct profile *profile, enum array array)
{
    const struct usage *usage = &profile->arrays[array];
    json_t *rows = json_array();
    for (uint32_t entry = 0; entry < profile->blueprint->shapes[array].entries; entry++) {
        if (!usage->hits[entry])
            continue;
        json_t *columns = json_array();
        for (unsigned i = 0; i < usage->column_count; i++)
            json_array_append_new(columns, json_integer((json_int_t)row_of(usage, entry)[i]));
        json_array_append_new(rows,
                              array_is_cache(array)
                                  ? json_pack("{si so}", "entry", entry, "hits", columns)
                                  : json_pack("{si sI so}", "entry", entry, "correct",
                                              (json_int_t)usage->hits[entry], "bias1", columns));
    }
    return rows;
}

static json_t *describe_array(const struct profile *profile, const struct atlas *atlas,
                              enum array array)
{
    const struct shape *shape = &profile->blueprint->shapes[array];
    const struct usage *usage = &profile->arrays[array];
    uint64_t misses = profile->counts.misses[array], accesses = misses,
             first = atlas->calibrations[array];
    for (uint32_t entry = 0; entry < shape->entries; entry++)
        accesses += usage->hits[entry];
    json_t *about = json_pack(
        "{ss ss si si sI sI si sb s{sI sI}}", "name", array_names[array], "kind",
        array_is_cache(array) ? "cache" : "predictor", "entries", shape->entries, "bits",
        shape->bits, "accesses", (json_int_t)accesses, "misses", (json_int_t)misses, "penalty",
        blueprint_penalty(profile->blueprint, array), "faulty", atlas->faulty[array], "calibration",
        "first", (json_int_t)first, "count", (json_int_t)(atlas->calibrations[array + 1] - first));
    json_object_update_new(about, array_is_cache(array)
                                      ? json_pack("{si si}", "ways", shape->ways, "block_bytes",
                                                  1 << shape->block_shift)
                                      : json_pack("{si}", "columns", usage->column_count));
    return about;
}

json_t *profile_topics(const struct profile *profile, const struct atlas *atlas)
{
    json_t *arrays = json_array();
    json_t *topics = json_pack("{s{sI sI sf so}}", "timing", "base_cycles",
                               (json_int_t)blueprint_cycles(profile->blueprint, &profile->counts),
                               "instructions", (json_int_t)profile->counts.instructions, "pfail",
                               atlas->pfail, "arrays", arrays);
    for (enum array array = 0; array < ARRAY_COUNT; array++) {
        if (!blueprint_has(profile->blueprint, array))
            continue;
        json_array_append_new(arrays, describe_array(profile, atlas, array));
        char *topic = format_text("map:%s", array_names[array]);
        json_object_set_new(topics, topic, describe_map(profile, array));
        free(topic);
    }
    return topics;
}
