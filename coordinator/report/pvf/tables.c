/* The tables that `upset pvf` reads: access maps, bias maps, fault maps and cell designs. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "common/file.h"
#include "coordinator/campaign/table.h"
#include "coordinator/report/pvf/program.h"

enum { FAULT_FILE_LIMIT = 64 << 20 };
#define NOWHERE SIZE_MAX

/* What a row is about. Sorting these brings out rows that say the same twice. */
struct subject {
    uint64_t entry, part;
    size_t row;
};

static int compare_subjects(const void *a, const void *b)
{
    const struct subject *left = a, *right = b;
    if (left->entry != right->entry)
        return left->entry < right->entry ? -1 : 1;
    if (left->part != right->part)
        return left->part < right->part ? -1 : 1;
    return (left->row > right->row) - (left->row < right->row);
}

static bool sort_subjects(const struct table *table, struct subject *subjects, struct error *error)
{
    qsort(subjects, table->rows.count, sizeof *subjects, compare_subjects);
    for (const struct subject *next = subjects + 1; next < subjects + table->rows.count; next++)
        if (next->entry == next[-1].entry && next->part == next[-1].part)
            return bad_row(error, table, next->row, "%s %" PRIu64 " is in row %zu already",
                           table->header.cells.items[0], next->entry,
                           table->rows.items[next[-1].row].number);
    return true;
}

static bool read_count(const struct table *table, size_t row, size_t column, double *count,
                       struct error *error)
{
    uint64_t whole = 0;
    if (table_is_blank(table, row, column))
        return bad_row(error, table, row,
                       "the table is ragged: this row has no %.100s; write 0 for none",
                       table->header.cells.items[column]);
    bool ok = table_count(table, row, column, &whole, error);
    *count = (double)whole;
    return ok;
}

/* Where Figure 3's titles (mru, lru+2, lru) and their like (mru+1) put a column among `ways`.
 * NOWHERE for any other title. */
static size_t position_of_title(const char *title, size_t ways)
{
    bool from_front = strncasecmp(title, "mru", 3) == 0;
    if (!from_front && strncasecmp(title, "lru", 3) != 0)
        return NOWHERE;
    const char *rest = title + 3 + strspn(title + 3, " ");
    size_t sign = strspn(rest, "+- ");
    if (*rest && !(sign && isdigit((unsigned char)rest[sign])))
        return NOWHERE;
    size_t distance = strtoul(rest + sign, NULL, 10);
    return distance >= ways ? ways : from_front ? distance : ways - 1 - distance;
}

/* Sums and remarks. A column with any number in it is a way, unless its title says otherwise. */
static bool holds_no_hits(const struct table *table, size_t column)
{
    static const char *const titles[] = {"miss",  "misses", "hits", "accesses",
                                         "total", "sum",    "notes"};
    const char *title = table->header.cells.items[column];
    for (size_t i = 0; i < COUNT_OF(titles); i++)
        if (table_same_name(title, titles[i]))
            return true;
    bool has_words = false;
    for (size_t row = 0; row < table->rows.count; row++) {
        const char *cell = table->rows.items[row].cells.items[column];
        if (isdigit((unsigned char)*cell))
            return false;
        has_words |= *cell != 0;
    }
    return has_words && position_of_title(title, MOST_MAP_WIDTH) == NOWHERE;
}

/* Fills `columns` with that of each position. Titles decide where they can, and else the order. */
static bool find_ways(const struct table *table, size_t *columns, size_t *ways, struct error *error)
{
    char *const *titles = table->header.cells.items;
    for (size_t column = 1; column < table->header.cells.count; column++)
        *ways += !holds_no_hits(table, column);
    if (!*ways || *ways > MOST_MAP_WIDTH)
        return bad_input(error, "%s has %zu columns of hits, but a cache has 1 to %d ways",
                         table->path, *ways, MOST_MAP_WIDTH);
    for (size_t column = 1, next = 0; column < table->header.cells.count; column++) {
        if (holds_no_hits(table, column))
            continue;
        size_t position = position_of_title(titles[column], *ways);
        position = position == NOWHERE ? next : position;
        next++;
        if (position == *ways || columns[position])
            return bad_input(
                error,
                "%s, row %zu: the column '%.100s' does not fit among %zu ways; besides "
                "`set`, give one column for each way, from mru to lru",
                table->path, table->header.number, titles[column], *ways);
        columns[position] = column;
    }
    return true;
}

static bool take_hits(struct array_map *map, const struct table *table,
                      const struct subject *subjects, struct error *error)
{
    size_t *columns = allocate(table->header.cells.count, sizeof *columns);
    bool ok = find_ways(table, columns, &map->width, error);
    for (size_t i = 0; ok && i < table->rows.count; i++) {
        double *hits = array_map_add_row(map, subjects[i].entry);
        for (size_t way = 0; ok && way < map->width; way++)
            ok = read_count(table, subjects[i].row, columns[way], &hits[way], error);
    }
    free(columns);
    return ok;
}

enum { BIAS_0 = 1, BIAS_1, BIAS_BIT };

/* `first` leads the rows of one entry, and `left` rows remain. */
static bool take_entry(struct array_map *map, const struct table *table,
                       const struct subject *first, size_t left, struct error *error)
{
    double *biases = array_map_add_row(map, first->entry);
    for (size_t bit = 0; bit < map->width / 2; bit++) {
        if (bit == left || first[bit].entry != first->entry || first[bit].part != bit)
            return bad_row(error, table, first->row,
                           "the table is ragged: entry %" PRIu64 " has no row for bit %zu",
                           first->entry, bit);
        double *pair = &biases[2 * bit];
        if (!read_count(table, first[bit].row, BIAS_0, &pair[0], error) ||
            !read_count(table, first[bit].row, BIAS_1, &pair[1], error))
            return false;
        if (pair[0] + pair[1] != biases[0] + biases[1])
            return bad_row(error, table, first[bit].row,
                           "bias0 and bias1 add up to %.0f, but to %.0f for bit 0; both sums are "
                           "the correct predictions of entry %" PRIu64,
                           pair[0] + pair[1], biases[0] + biases[1], first->entry);
    }
    return true;
}

static bool take_biases(struct array_map *map, const struct table *table,
                        const struct subject *subjects, struct error *error)
{
    uint64_t columns = 1;
    for (size_t i = 0; i < table->rows.count; i++)
        columns = subjects[i].part < columns ? columns : subjects[i].part + 1;
    map->bits = map->bits ? map->bits : columns;
    if (columns > MOST_MAP_WIDTH / 2)
        return bad_input(error, "%s has bit %" PRIu64 ", but an entry has at most %d bits",
                         table->path, columns - 1, MOST_MAP_WIDTH / 2);
    if (columns > 1 && columns != map->bits)
        return bad_input(error, "%s has %" PRIu64 " bits an entry, but --entry-bits is %" PRIu64,
                         table->path, columns, map->bits);
    map->width = 2 * columns;
    for (size_t i = 0; i < table->rows.count; i += columns)
        if (!take_entry(map, table, &subjects[i], table->rows.count - i, error))
            return false;
    return true;
}

static bool take_map(struct array_map *map, const struct table *table, struct error *error)
{
    struct subject *subjects = allocate(table->rows.count, sizeof *subjects);
    bool ok = true;
    for (size_t row = 0; ok && row < table->rows.count; row++) {
        subjects[row].row = row;
        ok = table_count(table, row, 0, &subjects[row].entry, error) &&
             (map->is_cache || table_is_blank(table, row, BIAS_BIT) ||
              table_count(table, row, BIAS_BIT, &subjects[row].part, error));
    }
    ok = ok && sort_subjects(table, subjects, error) &&
         (map->is_cache ? take_hits : take_biases)(map, table, subjects, error);
    map->entries = subjects[table->rows.count - 1].entry + 1;
    free(subjects);
    return ok;
}

bool array_map_read(struct array_map *map, const char *path, struct error *error)
{
    static const struct table_column of_cache[] = {{"set"}, {0}};
    static const struct table_column of_predictor[] = {
        {"entry"}, {"bias0"}, {"bias1"}, {"bit", true}, {0}};
    struct table table = {0};
    bool ok = table_read(&table, path, map->is_cache ? of_cache : of_predictor, error) &&
              take_map(map, &table, error);
    table_finish(&table);
    return ok;
}

enum { FAULT_ARRAY = 1, FAULT_WAYS, FAULT_BIT, FAULT_VALUE };

static bool read_within(const struct table *table, size_t row, size_t column, uint64_t most,
                        const struct array_map *map, uint64_t *value, struct error *error)
{
    return table_count(table, row, column, value, error) &&
           (*value <= most ||
            bad_row(error, table, row, "%s is %" PRIu64 ", but at most %" PRIu64 " in %s",
                    table->header.cells.items[column], *value, most, map->name));
}

static bool read_fault(const struct table *table, size_t row, const struct array_map *map,
                       unsigned spares, struct entry_fault *fault, struct error *error)
{
    if (!read_within(table, row, 0, map->entries - 1, map, &fault->entry, error))
        return false;
    if (map->is_cache)
        return read_within(table, row, FAULT_WAYS, map->width + spares, map, &fault->blocks, error);
    uint64_t value = 0;
    bool ok = ((map->width == 2 && table_is_blank(table, row, FAULT_BIT)) ||
               read_within(table, row, FAULT_BIT, map->bits - 1, map, &fault->cell, error)) &&
              read_within(table, row, FAULT_VALUE, 1, map, &value, error);
    fault->stuck_at_one = value;
    return ok;
}

static struct program_array *array_of_row(const struct table *table, size_t row,
                                          const struct mapped_program *program, struct error *error)
{
    const char *name = NULL;
    if (program->arrays.count == 1 && table_is_blank(table, row, FAULT_ARRAY))
        return program->arrays.items;
    if (!table_text(table, row, FAULT_ARRAY, &name, error))
        return NULL;
    struct program_array *array = program_need_array(program, name, error);
    if (!array)
        table_blame(table, row, error);
    return array;
}

static bool take_faults(const struct mapped_program *program, const struct table *table,
                        unsigned spares, struct error *error)
{
    size_t count = table->rows.count, arrays = program->arrays.count;
    struct subject *subjects = allocate(count, sizeof *subjects);
    struct entry_fault *faults = allocate(count, sizeof *faults);
    bool ok = true;
    for (size_t row = 0; ok && row < count; row++) {
        struct program_array *array = array_of_row(table, row, program, error);
        ok = array && read_fault(table, row, &array->map, spares, &faults[row], error);
        if (ok) {
            size_t index = (size_t)(array - program->arrays.items);
            subjects[row] =
                (struct subject){faults[row].entry, faults[row].cell * arrays + index, row};
        }
    }
    ok = ok && sort_subjects(table, subjects, error);
    for (size_t i = 0; ok && i < count; i++) {
        struct program_array *array = &program->arrays.items[subjects[i].part % arrays];
        *LIST_ADD(array->faults) = faults[subjects[i].row];
    }
    free(faults);
    free(subjects);
    return ok;
}

bool fault_map_read(program_list *programs, const char *path, unsigned spares, struct error *error)
{
    struct table_column columns[] = {{"set"},       {"array", true},    {"faulty_ways", true},
                                     {"bit", true}, {"stuck_at", true}, {0}};
    struct buffer content = {0};
    struct table table = {0};
    bool is_read = file_read(path, FAULT_FILE_LIMIT, &content, error);
    bool ok = is_read && table_parse(&table, path, buffer_span(&content), columns, error);
    if (is_read && !table.header.number) {
        table_finish(&table);
        columns[0].name = "entry";
        ok = table_parse(&table, path, buffer_span(&content), columns, error);
    }
    for (size_t i = 0; ok && i < programs->count; i++)
        ok = take_faults(&programs->items[i], &table, spares, error);
    table_finish(&table);
    buffer_finish(&content);
    return ok;
}

bool cells_read(cell_list *cells, const char *path, struct error *error)
{
    static const struct table_column columns[] = {{"cell"}, {"size"}, {"pfail"}, {0}};
    struct table table = {0};
    bool ok = table_read(&table, path, columns, error);
    for (size_t row = 0; ok && row < table.rows.count; row++) {
        struct cell_design cell = {0};
        const char *name = NULL;
        ok = table_text(&table, row, 0, &name, error) &&
             table_number(&table, row, 1, 1e6, &cell.size, error) &&
             (cell.size > 0 || bad_row(error, &table, row, "size must be above 0")) &&
             table_number(&table, row, 2, 1, &cell.pfail, error);
        if (ok) {
            cell.name = copy_text(name);
            *LIST_ADD(*cells) = cell;
        }
    }
    table_finish(&table);
    return ok;
}

void cells_finish(cell_list *cells)
{
    for (size_t i = 0; i < cells->count; i++)
        free(cells->items[i].name);
    free(cells->items);
}
