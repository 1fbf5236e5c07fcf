#include "coordinator/report/pvf/program.h"

#include <stdlib.h>

#include "coordinator/campaign/table.h"

static void array_finish(struct program_array *array)
{
    array_map_finish(&array->map);
    free(array->faults.items);
}

void mapped_program_finish(struct mapped_program *program)
{
    for (size_t i = 0; i < program->arrays.count; i++)
        array_finish(&program->arrays.items[i]);
    free(program->arrays.items);
    free(program->name);
    for (size_t i = 0; i < program->left_out.count; i++)
        free(program->left_out.items[i]);
    free((void *)program->left_out.items);
    free(program->trials.items);
}

void programs_finish(program_list *programs)
{
    for (size_t i = 0; i < programs->count; i++)
        mapped_program_finish(&programs->items[i]);
    free(programs->items);
}

struct program_array *program_array_named(const struct mapped_program *program, const char *name)
{
    for (size_t i = 0; i < program->arrays.count; i++)
        if (table_same_name(program->arrays.items[i].map.name, name))
            return &program->arrays.items[i];
    return NULL;
}

const struct array_map *program_last_cache(const struct mapped_program *program)
{
    for (size_t i = program->arrays.count; i--;)
        if (program->arrays.items[i].map.is_cache)
            return &program->arrays.items[i].map;
    return NULL;
}

struct program_array *program_need_array(const struct mapped_program *program, const char *name,
                                         struct error *error)
{
    struct program_array *array = program_array_named(program, name);
    if (array)
        return array;
    struct buffer names = {0};
    for (size_t i = 0; i < program->arrays.count; i++)
        buffer_print(&names, "%s%s", i ? ", " : "", program->arrays.items[i].map.name);
    error_set(error, STATUS_BAD_INPUT, "%s has no array '%.100s', only %s", program->name, name,
              buffer_text(&names));
    buffer_finish(&names);
    return NULL;
}

static bool is_wanted(const struct program_array *array, char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (table_same_name(names[i], array->map.name) || table_same_name(names[i], "all"))
            return true;
    return !count && (!array->is_sound || array->faults.count);
}

bool program_keep_arrays(struct mapped_program *program, char *const *names, size_t count,
                         struct error *error)
{
    for (size_t i = 0; i < count; i++)
        if (!table_same_name(names[i], "all") && !program_need_array(program, names[i], error))
            return false;
    size_t kept = 0;
    for (size_t i = 0; i < program->arrays.count; i++) {
        struct program_array *array = &program->arrays.items[i];
        if (is_wanted(array, names, count)) {
            program->arrays.items[kept++] = *array;
            continue;
        }
        *LIST_ADD(program->left_out) = copy_text(array->map.name);
        array_finish(array);
    }
    program->arrays.count = kept;
    return kept ||
           bad_input(error, "no array of %s has faults; name some with --arrays", program->name);
}

static bool have_same_arrays(const struct mapped_program *a, const struct mapped_program *b)
{
    bool same = a->arrays.count == b->arrays.count;
    for (size_t i = 0; same && i < a->arrays.count; i++)
        same = array_maps_match(&a->arrays.items[i].map, &b->arrays.items[i].map);
    return same;
}

bool programs_compose(const program_list *programs, struct mapped_program *composite)
{
    for (size_t i = 1; i < programs->count; i++)
        if (!have_same_arrays(programs->items, &programs->items[i]))
            return false;
    composite->name = copy_text("composite");
    for (size_t i = 0; i < programs->count; i++) {
        composite->base_cycles += programs->items[i].base_cycles;
        composite->partial |= programs->items[i].partial;
    }
    for (size_t array = 0; array < programs->items[0].arrays.count; array++) {
        struct array_map sum = {0};
        for (size_t i = 0; i < programs->count; i++)
            array_map_accumulate(&sum, &programs->items[i].arrays.items[array].map);
        *LIST_ADD(composite->arrays) = (struct program_array){sum};
    }
    return true;
}
