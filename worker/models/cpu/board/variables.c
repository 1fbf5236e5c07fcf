#include "worker/models/cpu/board/variables.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "common/setting.h"

const char *const type_names[] = {"int8",   "int16",  "int32", "int64",  "uint8", "uint16",
                                  "uint32", "uint64", "float", "double", NULL};
enum { TYPE_UINT8 = 4, TYPE_FLOAT = 8, SIZES = 4, MOST_SHOWN = 1024 };

static bool read_type(struct variable *variable, const json_t *entry, struct error *error)
{
    int type = choice_index(type_names, setting_text(entry, "type"));
    variable->absolute = setting_number(entry, "absolute");
    variable->relative = setting_number(entry, "relative");
    if (type < 0 && (variable->absolute > 0 || variable->relative > 0))
        return bad_input(error, "'%s' has a tolerance, so it needs a type, such as int32 or float",
                         variable->name);
    type = type < 0 ? TYPE_UINT8 : type;
    variable->kind = type >= TYPE_FLOAT   ? NUMBER_FLOATING
                     : type >= TYPE_UINT8 ? NUMBER_UNSIGNED
                                          : NUMBER_SIGNED;
    variable->element_size = (type >= TYPE_FLOAT ? 4U : 1U) << type % SIZES;
    return true;
}

static bool read_count(struct variable *variable, const struct program *program,
                       const json_t *entry, struct error *error)
{
    const struct symbol *symbol = program_symbol(program, variable->name);
    uint32_t size = symbol ? symbol->size : 0;
    variable->count = (uint32_t)setting_integer(entry, "count");
    if (size && variable->count * variable->element_size > size)
        return bad_input(error, "'%s' has %" PRIu32 " bytes, too few for its count of %" PRIu32,
                         variable->name, size, variable->count);
    if (variable->count)
        return true;
    if (!size && !setting_at(entry, "type"))
        return bad_input(error, "the size of '%s' is not known; give its type and count",
                         variable->name);
    if (size % variable->element_size)
        return bad_input(error, "'%s' has %" PRIu32 " bytes, which is no whole number of %s",
                         variable->name, size, setting_text(entry, "type"));
    variable->count = size ? size / variable->element_size : 1;
    return true;
}

static bool read_variables(struct variables *variables, const struct program *program,
                           const struct memory_map *map, const json_t *entries, struct error *error)
{
    uint64_t total = 0;
    for (size_t i = 0; i < json_array_size(entries); i++) {
        const json_t *entry = json_array_get(entries, i);
        struct variable variable = {.name = setting_text(entry, "variable")};
        if (!program_resolve(program, variable.name, &variable.address, error) ||
            !read_type(&variable, entry, error) || !read_count(&variable, program, entry, error))
            return false;
        uint32_t size = variable.count * variable.element_size;
        total += size;
        if (total > VARIABLES_LIMIT)
            return bad_input(error, "the variables add up to more than the limit of %d MiB",
                             VARIABLES_LIMIT >> 20);
        if (!memory_map_allows(map, variable.address, size, ACCESS_READ))
            return bad_input(error, "'%s' is not all in readable memory", variable.name);
        *LIST_ADD(variables->list) = variable;
    }
    return true;
}

bool variables_init(struct variables *variables, const struct program *program,
                    const struct memory_map *map, const json_t *settings, struct error *error)
{
    if (read_variables(variables, program, map, setting_at(settings, "outputs"), error))
        return true;
    error_prefix(error, "outputs");
    return false;
}

void variables_finish(struct variables *variables)
{
    free(variables->list.items);
}

static int64_t as_signed(const struct variable *variable, uint64_t bits)
{
    unsigned unused = 64 - 8 * variable->element_size;
    return (int64_t)(bits << unused) >> unused;
}

static double as_number(const struct variable *variable, uint64_t bits)
{
    if (variable->kind != NUMBER_FLOATING)
        return variable->kind == NUMBER_SIGNED ? (double)as_signed(variable, bits) : (double)bits;
    union {
        uint32_t bits;
        float number;
    } single = {(uint32_t)bits};
    union {
        uint64_t bits;
        double number;
    } wide = {bits};
    return variable->element_size == sizeof single ? single.number : wide.number;
}

void variable_print_element(const struct variable *variable, uint64_t bits, struct buffer *text)
{
    if (variable->kind == NUMBER_FLOATING)
        buffer_print(text, " %.*g", variable->element_size == sizeof(float) ? 9 : 17,
                     as_number(variable, bits));
    else if (variable->kind == NUMBER_SIGNED)
        buffer_print(text, " %" PRId64, as_signed(variable, bits));
    else
        buffer_print(text, " %" PRIu64, bits);
}

void variables_print(const struct variables *variables, const uint8_t *bytes, struct buffer *text)
{
    for (size_t i = 0; i < variables->list.count; i++) {
        const struct variable *variable = &variables->list.items[i];
        size_t size = variable->element_size;
        if (text->size && text->bytes[text->size - 1] != '\n')
            buffer_print(text, "\n");
        buffer_print(text, "%s =", variable->name);
        for (size_t at = 0; at < variable->count && at < MOST_SHOWN; at++)
            variable_print_element(variable, load_le(bytes + at * size, variable->element_size),
                                   text);
        buffer_print(text, "%s\n", variable->count > MOST_SHOWN ? " ..." : "");
        bytes += variable->count * size;
    }
}

/* Integers are subtracted as such, since a double cannot tell all of 64 bits apart. */
static double distance(const struct variable *variable, uint64_t a, uint64_t b)
{
    if (variable->kind == NUMBER_FLOATING)
        return fabs(as_number(variable, a) - as_number(variable, b));
    if (variable->kind == NUMBER_UNSIGNED)
        return (double)(a > b ? a - b : b - a);
    int64_t x = as_signed(variable, a), y = as_signed(variable, b);
    return (double)(x > y ? (uint64_t)x - (uint64_t)y : (uint64_t)y - (uint64_t)x);
}

bool variable_tolerates(const struct variable *variable, uint64_t value, uint64_t golden)
{
    if (variable->absolute == 0 && variable->relative == 0)
        return false;
    double expected = as_number(variable, golden), error = distance(variable, value, golden);
    if (isnan(expected))
        return isnan(as_number(variable, value));
    return isfinite(error) &&
           (error <= variable->absolute || error <= variable->relative * fabs(expected));
}
