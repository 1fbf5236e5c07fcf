#include "worker/models/cpu/spaces/scope.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/setting.h"
#include "worker/models/riscv/dwarf.h"
#include "worker/models/riscv/isa.h"
#include "worker/models/riscv/registers.h"

static bool read_bound(const struct board *board, const json_t *settings, const char *key,
                       uint64_t *bound, struct error *error)
{
    const char *name = setting_text(settings, key);
    uint32_t address = 0;
    if (name && !program_resolve(&board->program, name, &address, error)) {
        error_prefix(error, "%s", key);
        return false;
    }
    *bound = name ? address : NO_ADDRESS;
    return true;
}

struct selector {
    const struct board *board;
    const json_t *settings;
    struct error *error;
    stretch_list *list; /* to add to */
};

static void add(const struct selector *selector, uint64_t start, uint64_t end)
{
    *LIST_ADD(*selector->list) = (struct stretch){start, end};
}

static bool unknown(const struct selector *selector, const char *kind,
                    const struct nearest *nearest)
{
    if (!nearest->best)
        return bad_input(selector->error,
                         "the program has no %ss, so '%s' is unknown; give a range", kind,
                         nearest->wanted);
    return bad_input(selector->error, "the program has no %s '%s'; the nearest is '%s'", kind,
                     nearest->wanted, nearest->best);
}

/* One without a size, as in assembly, reaches to the next symbol or the end of its section. */
static bool add_symbol(const struct selector *selector, const struct symbol *symbol)
{
    const struct program *program = &selector->board->program;
    uint64_t end = (uint64_t)symbol->address + symbol->size;
    if (!symbol->size) {
        const struct section *section = program_section_at(program, symbol->address);
        if (!section)
            return bad_input(selector->error,
                             "'%s' has no size and lies in no section; give a range", symbol->name);
        end = (uint64_t)section->address + section->size;
        for (const struct symbol *next = symbol;
             next < program->symbols.items + program->symbols.count && next->address < end; next++)
            if (next->address > symbol->address)
                end = next->address;
    }
    add(selector, symbol->address, end);
    return true;
}

/* Adds the symbols of the wanted name. `kinds` gets a bit for the kind of each. */
static bool add_symbols(const struct selector *selector, bool code_only, struct nearest *nearest,
                        unsigned *kinds)
{
    const struct program *program = &selector->board->program;
    for (size_t i = 0; i < program->symbols.count; i++) {
        const struct symbol *symbol = &program->symbols.items[i];
        if (code_only && !program_is_code(program, symbol))
            continue;
        nearest_offer(nearest, symbol->name);
        if (!symbol_is_named(symbol, nearest->wanted))
            continue;
        if (!add_symbol(selector, symbol))
            return false;
        *kinds |= 1U << symbol->kind;
    }
    return true;
}

/* Returns whether it found the wanted name. */
static bool find_sections(const struct selector *selector, bool code_only, struct nearest *nearest)
{
    const struct program *program = &selector->board->program;
    size_t before = selector->list->count;
    for (size_t i = 0; i < program->sections.count; i++) {
        const struct section *section = &program->sections.items[i];
        if (code_only && !section->executable)
            continue;
        if (strcmp(section->name, nearest->wanted) == 0)
            add(selector, section->address, (uint64_t)section->address + section->size);
        nearest_offer(nearest, section->name);
    }
    return selector->list->count > before;
}

/* Reports charge inlined code to the function that it came from, so that name must choose it. */
static bool find_inlinings(const struct selector *selector, const char *name)
{
    struct dwarf *dwarf = dwarf_create(&selector->board->program);
    inlining_list found = {0};
    dwarf_find_inlinings(dwarf, name, &found);
    for (size_t i = 0; i < found.count; i++)
        add(selector, found.items[i].start, found.items[i].end);
    free(found.items);
    dwarf_destroy(dwarf);
    return found.count;
}

static bool read_function(const struct selector *selector, const json_t *value)
{
    const struct program *program = &selector->board->program;
    struct nearest nearest = {.wanted = json_string_value(value)};
    bool found = find_sections(selector, true, &nearest);
    found |= find_inlinings(selector, nearest.wanted);
    unsigned kinds = 0;
    if (!add_symbols(selector, true, &nearest, &kinds))
        return false;
    found |= kinds != 0;
    if (!found && program_symbol(program, nearest.wanted))
        return bad_input(selector->error, "'%s' is no function; list it under symbols",
                         nearest.wanted);
    return found || unknown(selector, "function", &nearest);
}

static bool has_code_space(const json_t *settings)
{
    const json_t *names = setting_at(settings, "faults.spaces");
    for (size_t i = 0; i < json_array_size(names); i++)
        if (choice_index(space_names, json_string_value(json_array_get(names, i))) == SPACE_CODE)
            return true;
    return false;
}

static bool read_symbol(const struct selector *selector, const json_t *value)
{
    struct nearest nearest = {.wanted = json_string_value(value)};
    unsigned kinds = 0;
    if (!add_symbols(selector, false, &nearest, &kinds))
        return false;
    if (kinds == 1U << SYMBOL_FUNCTION && !has_code_space(selector->settings))
        return bad_input(selector->error,
                         "'%s' is a function, whose bytes count only in the space code; to choose "
                         "the cycles in which it runs, list it under functions",
                         nearest.wanted);
    return kinds || unknown(selector, "symbol", &nearest);
}

static bool read_section(const struct selector *selector, const json_t *value)
{
    struct nearest nearest = {.wanted = json_string_value(value)};
    return find_sections(selector, false, &nearest) || unknown(selector, "section", &nearest);
}

static bool read_range(const struct selector *selector, const json_t *value)
{
    uint64_t start = setting_integer(value, "start");
    add(selector, start, start + setting_integer(value, "size"));
    return true;
}

static bool add_register(const struct selector *selector, unsigned number, const char *name)
{
    if (number == 0)
        return bad_input(selector->error, "'%s' is always zero and has no faults", name);
    if (!fault_can_hit_register(selector->board->isa, number))
        return bad_input(selector->error, "%s has no register '%s'",
                         isa_name(selector->board->isa).text, name);
    add(selector, number, number + 1);
    return true;
}

static bool read_register(const struct selector *selector, const json_t *value)
{
    struct nearest nearest = {.wanted = json_string_value(value)};
    unsigned named = register_named(nearest.wanted);
    if (named < REGISTERS)
        return add_register(selector, named, nearest.wanted);
    char numeric[REGISTERS][4];
    for (unsigned number = 0; number < REGISTERS; number++) {
        snprintf(numeric[number], sizeof numeric[number], "%c%u", number < X_REGISTERS ? 'x' : 'f',
                 number % X_REGISTERS);
        nearest_offer(&nearest, register_names[number]);
        nearest_offer(&nearest, numeric[number]);
    }
    return bad_input(selector->error, "there is no register '%s'; the nearest is '%s'",
                     nearest.wanted, nearest.best);
}

static bool read_selection(struct scope *scope, struct selector selector, bool include)
{
    const struct {
        const char *key;
        bool (*read)(const struct selector *selector, const json_t *value);
        struct filter *filter;
    } kinds[] = {
        {"functions", read_function, &scope->pcs}, {"code_ranges", read_range, &scope->pcs},
        {"symbols", read_symbol, &scope->bytes},   {"sections", read_section, &scope->bytes},
        {"ranges", read_range, &scope->bytes},     {"registers", read_register, &scope->registers},
    };
    const char *section = include ? "faults.include" : "faults.exclude";
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
        const json_t *values =
            json_object_get(setting_at(selector.settings, section), kinds[kind].key);
        selector.list = include ? &kinds[kind].filter->included : &kinds[kind].filter->excluded;
        for (size_t i = 0; i < json_array_size(values); i++)
            if (!kinds[kind].read(&selector, json_array_get(values, i))) {
                error_prefix(selector.error, "%s.%s", section, kinds[kind].key);
                return false;
            }
    }
    return true;
}

bool scope_init(struct scope *scope, const struct board *board, const json_t *settings,
                struct error *error)
{
    struct selector selector = {board, settings, error};
    return read_bound(board, settings, "faults.window.from", &scope->from, error) &&
           read_bound(board, settings, "faults.window.to", &scope->to, error) &&
           read_selection(scope, selector, true) && read_selection(scope, selector, false);
}

void scope_finish(struct scope *scope)
{
    struct filter *filters[] = {&scope->pcs, &scope->bytes, &scope->registers};
    for (size_t i = 0; i < COUNT_OF(filters); i++) {
        free(filters[i]->included.items);
        free(filters[i]->excluded.items);
    }
}

bool scope_check(const struct scope *scope, enum pattern pattern, struct error *error)
{
    bool window = scope->from != NO_ADDRESS || scope->to != NO_ADDRESS;
    if (!pattern_is_permanent(pattern) || !(window || filter_is_set(&scope->pcs)))
        return true;
    return bad_input(
        error, "faults.pattern: %s lasts for the whole run, so %s cannot choose its cycles",
        pattern_names[pattern], window ? "faults.window" : "functions and code_ranges");
}
