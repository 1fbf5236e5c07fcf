#include "coordinator/report/protection/floorplan.h"

#include <stdlib.h>

#include "common/file.h"
#include "coordinator/analysis/pareto.h"
#include "coordinator/campaign/table.h"

enum { MOST_BLOCKS = 500, LONGEST_NAME = 100 };

/* Within these limits, no product or ratio leaves the range of a double. */
static const double largest = 1e15, smallest = 1e-30;

const char floorplan_built_in_name[] = "built-in";

/* Tyagi et al., table III. The checker of DMR is that of 32 MACs at 16 nm. The table's 0.98 and
 * 0.75 are reductions, as section V-B2 shows. */
static const char built_in[] = "technique,block_cost,flip_flop_cost,upsets_left,logic_left\n"
                               "dmr,1.073,0,0,0\n"
                               "quatro,0,1.57,0.02,1\n"
                               "tspc-dice,0,0.4605,0.25,0\n";

/* The first three are those of a table of areas too. */
enum { NAME, AREA, FLIP_FLOP_AREA, FLIP_FLOPS, P_SDC, SAMPLES };
static const struct table_column block_columns[] = {
    {"block"},
    {"area", true},
    {"flip_flop_area", true},
    {"flip_flops"},
    {"p_sdc"},
    {"samples", true},
    {0},
};
static const struct table_column area_columns[] = {{"block"}, {"area"}, {"flip_flop_area"}, {0}};

enum { BLOCK_COST = 1, FLIP_FLOP_COST, UPSETS_LEFT, LOGIC_LEFT };
static const struct table_column technique_columns[] = {
    {"technique"}, {"block_cost"}, {"flip_flop_cost"}, {"upsets_left"}, {"logic_left"}, {0},
};

void floorplan_finish(struct floorplan *plan)
{
    for (size_t i = 0; i < plan->blocks.count; i++)
        free(plan->blocks.items[i].name);
    for (size_t i = 0; i < plan->techniques.count; i++)
        free(plan->techniques.items[i].name);
    free(plan->blocks.items);
    free(plan->techniques.items);
    free(plan->name);
    *plan = (struct floorplan){0};
}

static bool read_number(const struct table *table, size_t row, size_t column, double most,
                        double *number, struct error *error)
{
    return table_number(table, row, column, most, number, error) &&
           (*number == 0 || *number >= smallest ||
            bad_row(error, table, row, "%g is too small; write 0, or at least %g", *number,
                    smallest));
}

/* A sum at the foot of a sheet would count every block twice. */
static bool read_name(const struct table *table, size_t row, const char **name, struct error *error)
{
    if (!table_text(table, row, NAME, name, error))
        return false;
    if (strlen(*name) > LONGEST_NAME)
        return bad_row(error, table, row, "a name has at most %d bytes", LONGEST_NAME);
    if (table_same_name(*name, "total") || table_same_name(*name, "sum"))
        return bad_row(error, table, row, "'%s' looks like a sum of other rows; remove it", *name);
    for (size_t i = 0; i < row; i++)
        if (table_same_name(table->rows.items[i].cells.items[NAME], *name))
            return bad_row(error, table, row, "%s is in row %zu already", *name,
                           table->rows.items[i].number);
    return true;
}

static bool has_values(const struct table *table, size_t column)
{
    for (size_t row = 0; row < table->rows.count; row++)
        if (!table_is_blank(table, row, column))
            return true;
    return false;
}

static bool read_areas(const struct table *table, size_t row, struct protected_block *block,
                       struct error *error)
{
    return read_number(table, row, AREA, largest, &block->area, error) &&
           read_number(table, row, FLIP_FLOP_AREA, largest, &block->flip_flop_area, error) &&
           (block->flip_flop_area <= block->area ||
            bad_row(error, table, row, "flip_flop_area is %g, more than the block's area of %g",
                    block->flip_flop_area, block->area));
}

static bool read_chance(const struct table *table, size_t row, double confidence,
                        struct figure *chance, struct error *error)
{
    if (!read_number(table, row, P_SDC, 1, &chance->value, error))
        return false;
    struct interval interval = {chance->value, chance->value};
    if (confidence > 0) {
        uint64_t samples = 0;
        if (!table_count(table, row, SAMPLES, &samples, error))
            return false;
        if (!samples)
            return bad_row(error, table, row, "samples must be at least 1");
        interval = wilson_interval(chance->value, (double)samples, normal_quantile(confidence));
    }
    *chance = (struct figure){chance->value, interval.low, interval.high};
    return true;
}

static bool add_block(struct floorplan *plan, const struct table *table, size_t row,
                      struct error *error)
{
    struct protected_block block = {0};
    const char *name = NULL;
    uint64_t flip_flops = 0;
    if (row >= MOST_BLOCKS)
        return bad_row(error, table, row, "a table has at most %d blocks", MOST_BLOCKS);
    if (!read_name(table, row, &name, error) ||
        !table_count(table, row, FLIP_FLOPS, &flip_flops, error) ||
        !read_chance(table, row, plan->confidence, &block.p_sdc, error))
        return false;
    block.flip_flops = block.area = block.flip_flop_area = (double)flip_flops;
    if (plan->has_areas && !read_areas(table, row, &block, error))
        return false;
    block.name = copy_text(name);
    *LIST_ADD(plan->blocks) = block;
    return true;
}

static bool has_some_area(const struct floorplan *plan, const char *path, struct error *error)
{
    for (size_t i = 0; i < plan->blocks.count; i++)
        if (plan->blocks.items[i].area > 0)
            return true;
    return bad_input(error, "%s: no block has any %s", path,
                     plan->has_areas ? "area" : "flip_flops");
}

bool floorplan_read_blocks(struct floorplan *plan, const char *path, struct error *error)
{
    struct table table = {0};
    plan->name = copy_text(file_base_name(path));
    bool ok = table_read(&table, path, block_columns, error);
    plan->has_areas = ok && has_values(&table, AREA);
    plan->confidence = ok && has_values(&table, SAMPLES) ? 0.95 : 0;
    if (ok && plan->has_areas != has_values(&table, FLIP_FLOP_AREA))
        ok = bad_input(error, "%s: give both area and flip_flop_area, or neither", path);
    for (size_t row = 0; ok && row < table.rows.count; row++)
        ok = add_block(plan, &table, row, error);
    table_finish(&table);
    return ok && has_some_area(plan, path, error);
}

static bool take_areas(struct floorplan *plan, const struct table *table, struct error *error)
{
    bool *given = allocate(plan->blocks.count, sizeof *given), ok = true;
    for (size_t row = 0; ok && row < table->rows.count; row++) {
        const char *name = NULL;
        size_t i = 0;
        ok = read_name(table, row, &name, error);
        while (ok && i < plan->blocks.count && !table_same_name(plan->blocks.items[i].name, name))
            i++;
        if (ok && i == plan->blocks.count)
            ok = bad_row(error, table, row, "%s has no block %s", plan->name, name);
        if (ok)
            ok = given[i] = read_areas(table, row, &plan->blocks.items[i], error);
    }
    for (size_t i = 0; ok && i < plan->blocks.count; i++)
        if (!given[i])
            ok = bad_input(error, "%s has no row for the block %s", table->path,
                           plan->blocks.items[i].name);
    free(given);
    return ok;
}

bool floorplan_read_areas(struct floorplan *plan, const char *path, struct error *error)
{
    struct table table = {0};
    plan->has_areas = true;
    bool ok = table_read(&table, path, area_columns, error) && take_areas(plan, &table, error);
    table_finish(&table);
    return ok && has_some_area(plan, path, error);
}

static bool add_technique(struct floorplan *plan, const struct table *table, size_t row,
                          struct error *error)
{
    struct protection own = {0};
    const char *name = NULL;
    if (!read_name(table, row, &name, error) ||
        !read_number(table, row, BLOCK_COST, largest, &own.block_cost, error) ||
        !read_number(table, row, FLIP_FLOP_COST, largest, &own.flip_flop_cost, error) ||
        !read_number(table, row, UPSETS_LEFT, 1, &own.upsets_left, error) ||
        !read_number(table, row, LOGIC_LEFT, 1, &own.logic_left, error))
        return false;
    for (size_t i = 0; i < plan->techniques.count; i++) {
        const struct protection *known = &plan->techniques.items[i];
        if (table_same_name(known->name, name))
            return (own.block_cost == known->block_cost &&
                    own.flip_flop_cost == known->flip_flop_cost &&
                    own.upsets_left == known->upsets_left && own.logic_left == known->logic_left) ||
                   bad_row(error, table, row, "there is a technique %s already, with other figures",
                           known->name);
    }
    if (plan->techniques.count == MOST_OPTIONS)
        return bad_row(error, table, row, "there can be at most %d techniques", MOST_OPTIONS - 1);
    own.name = copy_text(name);
    *LIST_ADD(plan->techniques) = own;
    return true;
}

bool floorplan_read_techniques(struct floorplan *plan, const char *path, struct error *error)
{
    if (!plan->techniques.count)
        *LIST_ADD(plan->techniques) = (struct protection){copy_text("none"), 0, 0, 1, 1};
    struct table table = {0};
    bool ok = strcmp(path, floorplan_built_in_name) == 0
                  ? table_parse(&table, path, span_of_text(built_in), technique_columns, error)
                  : table_read(&table, path, technique_columns, error);
    for (size_t row = 0; ok && row < table.rows.count; row++)
        ok = add_technique(plan, &table, row, error);
    table_finish(&table);
    return ok;
}
