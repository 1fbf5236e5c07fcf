#include "coordinator/report/pvf/designs.h"

#include <math.h>

#include "common/setting.h"
#include "coordinator/report/document/value.h"

/* As in Figures 12 and 13, only the last cache has faults, and the worst program counts. */
static json_t *describe_design(const program_list *programs, const struct pvf_options *options,
                               const struct cell_design *cell, unsigned spares)
{
    double worst = 0, cycles = 0, base_cycles = 0;
    for (size_t i = 0; i < programs->count; i++) {
        const struct array_map *cache = program_last_cache(&programs->items[i]);
        double lost =
            cache->overhead * pvf_expected_failures(cache, (struct process){cell->pfail, spares});
        worst = fmax(worst, lost / programs->items[i].base_cycles);
        cycles += lost;
        base_cycles += programs->items[i].base_cycles;
    }
    const struct array_map *cache = program_last_cache(programs->items);
    double area = die_area(&options->die, cell->size, cache->width, spares);
    json_t *row =
        json_pack("{ss sf sf si sf sf sf}", "cell", cell->name, "size", cell->size, "pfail",
                  cell->pfail, "spares", (int)spares, "die_area", area, "die_yield",
                  die_yield(&options->die, area), "expected_pvf", pvf_of_slowdown(worst));
    value_put_number(row, "composite_pvf",
                     programs->count > 1 ? pvf_of_slowdown(cycles / base_cycles) : NAN);
    value_put_text(row, "array", cache->name);
    return row;
}

static bool is_beaten(const json_t *design, const json_t *designs)
{
    for (size_t i = 0; i < json_array_size(designs); i++) {
        const json_t *other = json_array_get(designs, i);
        double area = setting_number(design, "die_area") - setting_number(other, "die_area");
        double pvf = setting_number(design, "expected_pvf") - setting_number(other, "expected_pvf");
        if (area >= 0 && pvf >= 0 && area + pvf > 0)
            return true;
    }
    return false;
}

json_t *designs_describe(const program_list *programs, const struct pvf_options *options)
{
    json_t *designs = json_array();
    for (size_t i = 0; i < options->cells.count; i++)
        for (unsigned spares = 0; spares <= options->spares; spares++) {
            json_t *design = describe_design(programs, options, &options->cells.items[i], spares);
            size_t at = json_array_size(designs);
            while (at && setting_number(json_array_get(designs, at - 1), "die_area") >
                             setting_number(design, "die_area"))
                at--;
            json_array_insert_new(designs, at, design);
        }
    for (size_t i = 0; i < json_array_size(designs); i++)
        json_object_set_new(json_array_get(designs, i), "pareto",
                            json_boolean(!is_beaten(json_array_get(designs, i), designs)));
    return designs;
}
