#include "worker/models/arrays/faultmap.h"

#include <Random123/philox.h>
#include <math.h>
#include <stdlib.h>

const char *const map_space_names[] = {"calibration", "random", NULL};

/* Hardy et al., footnote 1. */
enum { MAPS_A_FRACTION = 10 };
static const double stuck_fractions[] = {0.005, 0.02, 0.08};

static bool choose_faulty(struct atlas *atlas, const json_t *names, struct error *error)
{
    const struct blueprint *blueprint = atlas->blueprint;
    for (enum array array = 0; !names && array < ARRAY_COUNT; array++)
        atlas->faulty[array] =
            blueprint_has(blueprint, array) && !blueprint_feeds_l2(blueprint, array);
    if (names && !json_array_size(names))
        return bad_input(error, "faults.arrays is empty; name an array, or leave the key out");
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        int array = choice_index(array_names, name);
        if (array < 0 || !blueprint_has(blueprint, (enum array)array))
            return bad_input(error, "faults.arrays: this machine has no %s",
                             name ? name : "such array");
        atlas->faulty[array] = true;
    }
    return true;
}

bool atlas_init(struct atlas *atlas, const struct blueprint *blueprint, const json_t *settings,
                struct error *error)
{
    *atlas = (struct atlas){blueprint, setting_integer(settings, "sampling.seed"),
                            setting_integer(settings, "faults.maps"),
                            setting_number(settings, "faults.pfail")};
    for (enum array array = 0; array < ARRAY_COUNT; array++) {
        uint64_t count = array_is_cache(array) ? blueprint->shapes[array].ways
                                               : MAPS_A_FRACTION * COUNT_OF(stuck_fractions);
        atlas->calibrations[array + 1] =
            atlas->calibrations[array] + (blueprint_has(blueprint, array) ? count : 0);
    }
    return choose_faulty(atlas, setting_at(settings, "faults.arrays"), error);
}

uint64_t atlas_size(const struct atlas *atlas, enum map_space space)
{
    return space == MAPS_RANDOM ? atlas->random_maps : atlas->calibrations[ARRAY_COUNT];
}

/* The random numbers of one array in one map. */
struct stream {
    philox4x64_key_t key;
    philox4x64_ctr_t counter, numbers;
    size_t used;
};

static uint64_t next_number(struct stream *stream)
{
    size_t at = stream->used++ % COUNT_OF(stream->numbers.v);
    if (!at) {
        stream->numbers = philox4x64(stream->counter, stream->key);
        stream->counter.v[0]++;
    }
    return stream->numbers.v[at];
}

/* Each block or cell has a number of its own, so a higher probability only adds faults. */
static void scatter(struct fault_map *map, const struct shape *shape, enum array array,
                    double pfail, struct stream stream)
{
    bool is_cache = array_is_cache(array);
    /* Equation 9, in a form that keeps small probabilities. */
    double chance = is_cache ? -expm1(shape->bits * log1p(-pfail)) : pfail;
    uint64_t threshold = (uint64_t)ldexp(chance, 63);
    for (uint32_t entry = 0; entry < shape->entries; entry++) {
        struct flaw flaw = {entry};
        for (unsigned i = 0; i < (is_cache ? shape->ways : shape->bits); i++) {
            uint64_t number = next_number(&stream);
            bool faulty = number >> 1 < threshold;
            flaw.count += faulty;
            if (!is_cache && faulty) {
                flaw.stuck |= 1U << i;
                flaw.ones |= (uint32_t)(number & 1) << i;
            }
        }
        if (flaw.count)
            *LIST_ADD(map->arrays[array]) = flaw;
    }
}

static enum array calibrated_array(const struct atlas *atlas, uint64_t location, uint32_t *run)
{
    enum array array = 0;
    while (array + 1 < ARRAY_COUNT && location >= atlas->calibrations[array + 1])
        array++;
    *run = (uint32_t)(location - atlas->calibrations[array]);
    return array;
}

struct fault_map atlas_map(const struct atlas *atlas, enum map_space space, uint64_t location)
{
    struct fault_map map = {0};
    uint32_t run = 0;
    enum array calibrated =
        space == MAPS_CALIBRATION ? calibrated_array(atlas, location, &run) : ARRAY_COUNT;
    for (enum array array = 0; array < ARRAY_COUNT; array++) {
        const struct shape *shape = &atlas->blueprint->shapes[array];
        struct stream stream = {{{atlas->seed, space}}, {{0, location, array, 0}}};
        if (space == MAPS_RANDOM && atlas->faulty[array])
            scatter(&map, shape, array, atlas->pfail, stream);
        else if (array == calibrated && !array_is_cache(array))
            scatter(&map, shape, array, stuck_fractions[run / MAPS_A_FRACTION], stream);
        else if (array == calibrated) /* footnote 2 */
            for (uint32_t entry = 0; entry < shape->entries; entry++)
                *LIST_ADD(map.arrays[array]) = (struct flaw){entry, run + 1};
    }
    return map;
}

void fault_map_finish(struct fault_map *map)
{
    for (enum array array = 0; array < ARRAY_COUNT; array++)
        free(map->arrays[array].items);
}

char *atlas_describe(const struct atlas *atlas, enum map_space space, uint64_t location)
{
    if (space == MAPS_RANDOM)
        return format_text("random, with a cell failure probability of %g", atlas->pfail);
    uint32_t run = 0;
    enum array array = calibrated_array(atlas, location, &run);
    if (array_is_cache(array))
        return format_text("%u of %u ways disabled in every set of %s", run + 1,
                           atlas->blueprint->shapes[array].ways, array_names[array]);
    return format_text("each cell of %s stuck with a probability of %g", array_names[array],
                       stuck_fractions[run / MAPS_A_FRACTION]);
}
