/* The programs that come from campaigns: their access maps, and what their fault maps measured. */
#include <math.h>
#include <stdlib.h>

#include "common/setting.h"
#include "coordinator/report/pvf/program.h"
#include "coordinator/store/campaigns.h"
#include "coordinator/store/measurements.h"

struct source {
    struct store *store;
    int64_t campaign;
};

static bool is_count(const json_t *value)
{
    return json_is_integer(value) && json_integer_value(value) >= 0;
}

static bool take_row(struct array_map *map, const json_t *row)
{
    const json_t *values = json_object_get(row, map->is_cache ? "hits" : "bias1");
    size_t count = json_array_size(values);
    uint64_t entry = setting_integer(row, "entry");
    if (count * (map->is_cache ? 1 : 2) != map->width || entry >= map->entries ||
        (map->rows.count && entry <= map->rows.items[map->rows.count - 1]))
        return false;
    double *counts = array_map_add_row(map, entry), correct = setting_number(row, "correct");
    for (size_t i = 0; i < count; i++) {
        double value = json_number_value(json_array_get(values, i));
        if (!is_count(json_array_get(values, i)) ||
            (!map->is_cache && (!is_count(json_object_get(row, "correct")) || value > correct)))
            return false;
        if (map->is_cache) {
            counts[i] = value;
        } else {
            counts[2 * i] = correct - value;
            counts[2 * i + 1] = value;
        }
    }
    return true;
}

static bool take_map(struct array_map *map, struct source source, const json_t *about)
{
    const char *name = setting_text(about, "name");
    bool is_cache = json_object_get(about, "ways") != NULL;
    *map = (struct array_map){
        copy_text(name ? name : ""),
        is_cache,
        setting_integer(about, "entries"),
        setting_integer(about, "bits"),
        is_cache ? setting_integer(about, "ways") : 2 * setting_integer(about, "columns"),
        (double)setting_integer(about, "penalty"),
    };
    char *topic = format_text("map:%s", map->name);
    json_t *rows = store_load_profile(source.store, source.campaign, topic);
    bool ok = json_is_array(rows) && map->bits && map->width && map->width <= MOST_MAP_WIDTH;
    for (size_t i = 0; ok && i < json_array_size(rows); i++)
        ok = take_row(map, json_array_get(rows, i));
    json_decref(rows);
    free(topic);
    return ok;
}

/* One measurement of an array, at the same locations as `cycles`. */
static struct measured load_beside(struct source source, const char *space,
                                   const struct measured *cycles, const char *array,
                                   const char *what)
{
    char *name = format_text("%s_%s", array, what);
    struct measured series = store_load_series(source.store, source.campaign, space, name);
    free(name);
    if (series.readings.count != cycles->readings.count) {
        store_note_damage(source.store, "a fault map lacks a measurement");
        series.readings.count = 0;
    }
    return series;
}

static void calibrate(struct program_array *array, struct source source, const json_t *about,
                      const struct measured *cycles, double base_cycles)
{
    uint64_t first = setting_integer(about, "calibration.first");
    struct measured extra = load_beside(source, "calibration", cycles, array->map.name, "extra");
    for (size_t i = 0; i < extra.readings.count; i++)
        if (extra.readings.items[i].location - first < setting_integer(about, "calibration.count"))
            regression_add(&array->calibration, (double)extra.readings.items[i].value,
                           (double)cycles->readings.items[i].value - base_cycles);
    free(extra.readings.items);
    double slope = regression_slope(&array->calibration);
    array->overhead_from = isnan(slope) ? "nominal" : "regression";
    array->map.overhead = isnan(slope) ? array->map.overhead : slope;
}

/* Faults in one array change the misses of others, so only arrays with faults are compared. */
static void take_trials(struct mapped_program *program, struct source source)
{
    struct measured cycles = store_load_series(source.store, source.campaign, "random", "cycles");
    for (size_t i = 0; i < cycles.readings.count; i++) {
        const struct reading *reading = &cycles.readings.items[i];
        if (reading->value <= 0)
            store_note_damage(source.store, "a run took no cycles");
        *LIST_ADD(program->trials) = (struct trial){
            reading->location, .simulated_cycles = (double)reading->value - program->base_cycles};
    }
    for (size_t array = 0; array < program->arrays.count; array++) {
        const struct array_map *map = &program->arrays.items[array].map;
        if (program->arrays.items[array].is_sound)
            continue;
        struct measured predicted = load_beside(source, "random", &cycles, map->name, "predicted");
        struct measured extra = load_beside(source, "random", &cycles, map->name, "extra");
        for (size_t i = 0; i < predicted.readings.count && i < extra.readings.count; i++) {
            struct trial *trial = &program->trials.items[i];
            double failures = (double)predicted.readings.items[i].value;
            trial->predicted[!map->is_cache] += failures;
            trial->predicted_cycles[!map->is_cache] += failures * map->overhead;
            trial->simulated[!map->is_cache] += (double)extra.readings.items[i].value;
        }
        free(predicted.readings.items);
        free(extra.readings.items);
    }
    free(cycles.readings.items);
}

static bool take_arrays(struct mapped_program *program, struct source source, const json_t *arrays)
{
    struct measured cycles =
        store_load_series(source.store, source.campaign, "calibration", "cycles");
    bool ok = true;
    for (size_t i = 0; ok && i < json_array_size(arrays); i++) {
        struct program_array *array = LIST_ADD(program->arrays);
        *array = (struct program_array){.is_sound =
                                            !setting_boolean(json_array_get(arrays, i), "faulty")};
        ok = take_map(&array->map, source, json_array_get(arrays, i));
        calibrate(array, source, json_array_get(arrays, i), &cycles, program->base_cycles);
    }
    free(cycles.readings.items);
    return ok;
}

void programs_add_campaign(program_list *programs, struct store *store, int64_t campaign)
{
    json_t *timing = store_load_profile(store, campaign, "timing");
    const json_t *arrays = json_object_get(timing, "arrays");
    if (json_array_size(arrays)) {
        json_t *about = store_describe_campaign(store, campaign);
        const char *name = setting_text(about, "campaign");
        struct source source = {store, campaign};
        struct mapped_program program = {
            copy_text(name ? name : ""),
            (double)setting_integer(timing, "base_cycles"),
            .partial = store_state(store, campaign) != STATE_FINISHED,
            .pfail = setting_number(timing, "pfail"),
        };
        if (program.base_cycles > 0 && program.pfail >= 0 && program.pfail <= 1 &&
            take_arrays(&program, source, arrays))
            take_trials(&program, source);
        else
            store_note_damage(store, "the access maps do not fit their arrays");
        *LIST_ADD(*programs) = program;
        json_decref(about);
    }
    json_decref(timing);
}

bool programs_add_stored(program_list *programs, struct store *store, const char *campaign,
                         struct error *error)
{
    size_t before = programs->count;
    int64_t id = 0;
    store_begin(store);
    bool ok = !campaign || store_need_campaign(store, campaign, &id, error);
    if (id)
        programs_add_campaign(programs, store, id);
    while (!campaign && (id = store_campaign_after(store, id)))
        programs_add_campaign(programs, store, id);
    return store_commit(store, error) && ok &&
           (programs->count > before ||
            bad_input(
                error,
                "%s%s%s has no access maps, which the performance vulnerability factor needs; "
                "run a campaign with `model: arrays`. For the program vulnerability factor, "
                "use `upset report`",
                store_path(store), campaign ? ":" : "", campaign ? campaign : ""));
}
