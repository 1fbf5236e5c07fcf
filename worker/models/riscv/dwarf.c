#include "worker/models/riscv/dwarf.h"

#include <dwarf.h>
#include <elfutils/libdwelf.h>
#include <stdlib.h>
#include <string.h>

#include "common/map.h"

enum { DEEPEST_NESTING = 64, MOST_LOCATIONS = 4 };

/* Addresses from `start` up to `end`, and the entry that describes them. */
struct stretch {
    uint64_t start, end;
    Dwarf_Die entry;
};

typedef LIST(struct stretch) stretch_list;

struct dwarf {
    const struct program *program;
    char *file; /* a copy, because libdw changes a file whose sections it decompresses */
    Elf *elf;
    Dwarf *session;
    stretch_list units, functions; /* by address */
    LIST(char *) texts;
    struct map paths, variables; /* positions in `texts`, from 1 */
};

/* The entries around an instruction, from its function inwards. */
struct nest {
    Dwarf_Die scopes[DEEPEST_NESTING];
    unsigned depth;
};

static const char *text_of(Dwarf_Die *entry, unsigned attribute)
{
    Dwarf_Attribute found;
    const char *text = dwarf_formstring(dwarf_attr_integrate(entry, attribute, &found));
    return text && *text ? text : NULL;
}

/* A damaged link to a sibling could lead backwards, and round for ever. */
static bool next_sibling(Dwarf_Die *entry)
{
    Dwarf_Off before = dwarf_dieoffset(entry);
    return dwarf_siblingof(entry, entry) == 0 && dwarf_dieoffset(entry) > before;
}

/* Linkers keep the entries of functions that they discard, and give them the address 0. */
static bool is_discarded(const struct dwarf *dwarf, Dwarf_Die *function, uint64_t start)
{
    if (start)
        return false;
    const struct symbol *symbol = program_function_at(dwarf->program, 0);
    const char *name = text_of(function, DW_AT_name);
    return !symbol || !name || !strstr(symbol->name, name);
}

static void add_stretches(struct dwarf *dwarf, stretch_list *list, Dwarf_Die *entry)
{
    Dwarf_Addr base = 0, start = 0, end = 0;
    for (ptrdiff_t at = 0; (at = dwarf_ranges(entry, at, &base, &start, &end)) > 0;)
        if (start < end && (list == &dwarf->units || !is_discarded(dwarf, entry, start)))
            *LIST_ADD(*list) = (struct stretch){start, end, *entry};
}

static void find_functions(struct dwarf *dwarf, Dwarf_Die *parent, unsigned depth)
{
    Dwarf_Die entry;
    for (bool more = dwarf_child(parent, &entry) == 0; more; more = next_sibling(&entry))
        if (dwarf_tag(&entry) == DW_TAG_subprogram)
            add_stretches(dwarf, &dwarf->functions, &entry);
        else if (dwarf_tag(&entry) == DW_TAG_namespace && depth < DEEPEST_NESTING)
            find_functions(dwarf, &entry, depth + 1);
}

static int by_start(const void *left, const void *right)
{
    const struct stretch *a = left, *b = right;
    if (a->start != b->start)
        return a->start < b->start ? -1 : 1;
    /* Of several entries for one address, look-ups meet the first in the file. */
    return (a->entry.addr < b->entry.addr) - (a->entry.addr > b->entry.addr);
}

static void sort_stretches(stretch_list *list)
{
    if (list->count)
        qsort(list->items, list->count, sizeof *list->items, by_start);
}

static Dwarf_Die *entry_at(const stretch_list *list, uint32_t pc)
{
    size_t low = 0, high = list->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (list->items[middle].start <= pc)
            low = middle + 1;
        else
            high = middle;
    }
    return low && pc < list->items[low - 1].end ? &list->items[low - 1].entry : NULL;
}

/* libdw opens the files that a program names: a supplement as soon as an entry refers to it, and a
 * split unit when asked for the last result of dwarf_get_units(). Neither may happen. */
static void read_units(struct dwarf *dwarf)
{
    const char *supplement = NULL;
    const void *identity = NULL;
    if (dwelf_dwarf_gnu_debugaltlink(dwarf->session, &supplement, &identity) != 0)
        return;
    Dwarf_Die entry;
    uint8_t type = 0;
    for (Dwarf_CU *unit = NULL;
         dwarf_get_units(dwarf->session, unit, &unit, NULL, &type, &entry, NULL) == 0;)
        if (type == DW_UT_compile || type == DW_UT_skeleton) {
            add_stretches(dwarf, &dwarf->units, &entry);
            find_functions(dwarf, &entry, 0);
        }
    sort_stretches(&dwarf->units);
    sort_stretches(&dwarf->functions);
}

struct dwarf *dwarf_create(const struct program *program)
{
    struct dwarf *dwarf = allocate(1, sizeof *dwarf);
    size_t size = 0;
    const char *file = elf_rawfile(program->elf, &size);
    dwarf->program = program;
    dwarf->file = copy_bytes(file, size);
    dwarf->elf = elf_memory(dwarf->file, size);
    dwarf->session = dwarf->elf ? dwarf_begin_elf(dwarf->elf, DWARF_C_READ, NULL) : NULL;
    if (dwarf->session)
        read_units(dwarf);
    return dwarf;
}

void dwarf_destroy(struct dwarf *dwarf)
{
    if (!dwarf)
        return;
    for (size_t i = 0; i < dwarf->texts.count; i++)
        free(dwarf->texts.items[i]);
    free(dwarf->texts.items);
    map_finish(&dwarf->paths);
    map_finish(&dwarf->variables);
    free(dwarf->units.items);
    free(dwarf->functions.items);
    dwarf_end(dwarf->session);
    elf_end(dwarf->elf);
    free(dwarf->file);
    free(dwarf);
}

static const char *recall(const struct dwarf *dwarf, const struct map *map, const void *key)
{
    uint64_t position = map_get(map, (uintptr_t)key);
    return position ? dwarf->texts.items[position - 1] : NULL;
}

/* Takes over the text. */
static const char *remember(struct dwarf *dwarf, struct map *map, const void *key, char *text)
{
    *LIST_ADD(dwarf->texts) = text;
    map_put(map, (uintptr_t)key, dwarf->texts.count);
    return text;
}

static bool find_inner_scope(Dwarf_Die *outer, uint32_t pc, Dwarf_Die *inner)
{
    for (bool more = dwarf_child(outer, inner) == 0; more; more = next_sibling(inner)) {
        int tag = dwarf_tag(inner);
        if ((tag == DW_TAG_inlined_subroutine || tag == DW_TAG_lexical_block) &&
            dwarf_haspc(inner, pc) > 0)
            return true;
    }
    return false;
}

static void find_nest(const struct dwarf *dwarf, uint32_t pc, struct nest *nest)
{
    const Dwarf_Die *function = entry_at(&dwarf->functions, pc);
    nest->depth = 0;
    if (!function)
        return;
    nest->scopes[nest->depth++] = *function;
    while (nest->depth < DEEPEST_NESTING &&
           find_inner_scope(&nest->scopes[nest->depth - 1], pc, &nest->scopes[nest->depth]))
        nest->depth++;
}

/* The name of the innermost function among the first `depth` scopes. */
static const char *function_of(struct nest *nest, unsigned depth)
{
    while (depth-- > 0)
        if (dwarf_tag(&nest->scopes[depth]) != DW_TAG_lexical_block)
            return text_of(&nest->scopes[depth], DW_AT_name);
    return NULL;
}

/* Takes out "." and "folder/..", so that a file has one name however it was reached. */
static char *tidy_path(char *path)
{
    char *start = path + (*path == '/'), *out = start;
    unsigned folders = 0;
    for (const char *in = start; *in;) {
        size_t length = strcspn(in, "/"), step = length + (in[length] == '/');
        bool up = length == 2 && strncmp(in, "..", 2) == 0;
        if (up && folders) {
            for (out--; out > start && out[-1] != '/';)
                out--;
            folders--;
        } else if (length > 1 || (length == 1 && *in != '.')) {
            memmove(out, in, step);
            out += step;
            folders += !up;
        }
        in += step;
    }
    *out = '\0';
    return path;
}

static const char *whole_path(struct dwarf *dwarf, Dwarf_Die *unit, const char *file)
{
    const char *known = recall(dwarf, &dwarf->paths, file);
    if (known)
        return known;
    const char *folder = text_of(unit, DW_AT_comp_dir);
    size_t length = folder ? strlen(folder) : 0;
    bool whole =
        !folder || *file == '/' || (strncmp(file, folder, length) == 0 && file[length] == '/');
    return remember(dwarf, &dwarf->paths, file,
                    tidy_path(whole ? copy_text(file) : format_text("%s/%s", folder, file)));
}

struct origin dwarf_origin(struct dwarf *dwarf, uint32_t pc)
{
    struct nest nest;
    find_nest(dwarf, pc, &nest);
    struct origin origin = {.function = function_of(&nest, nest.depth)};
    const struct symbol *symbol = program_function_at(dwarf->program, pc);
    if (!origin.function && symbol)
        origin.function = symbol->name;

    Dwarf_Die home;
    Dwarf_Die *unit =
        nest.depth ? dwarf_diecu(&nest.scopes[0], &home, NULL, NULL) : entry_at(&dwarf->units, pc);
    Dwarf_Line *row = unit ? dwarf_getsrc_die(unit, pc) : NULL;
    const char *file = row ? dwarf_linesrc(row, NULL, NULL) : NULL;
    int line = 0;
    if (file && dwarf_lineno(row, &line) == 0 && line > 0) {
        origin.file = whole_path(dwarf, unit, file);
        origin.line = (unsigned)line;
    }
    return origin;
}

/* Only these operations say that the register is the variable, or a piece of it. Others compute a
 * value or an address from it. */
static bool names_register(const Dwarf_Op *operation, unsigned number)
{
    if (operation->atom == DW_OP_regx)
        return operation->number == number;
    return operation->atom <= DW_OP_reg31 && operation->atom == DW_OP_reg0 + number;
}

static bool lives_in(Dwarf_Die *variable, uint32_t pc, unsigned number)
{
    Dwarf_Attribute location;
    Dwarf_Op *expressions[MOST_LOCATIONS];
    size_t lengths[MOST_LOCATIONS];
    if (!dwarf_attr(variable, DW_AT_location, &location))
        return false;
    int count = dwarf_getlocation_addr(&location, pc, expressions, lengths, MOST_LOCATIONS);
    for (int i = 0; i < count; i++)
        for (size_t step = 0; step < lengths[i]; step++)
            if (names_register(&expressions[i][step], number))
                return true;
    return false;
}

static bool find_variable(Dwarf_Die *scope, uint32_t pc, unsigned number, Dwarf_Die *variable)
{
    for (bool more = dwarf_child(scope, variable) == 0; more; more = next_sibling(variable)) {
        int tag = dwarf_tag(variable);
        if ((tag == DW_TAG_variable || tag == DW_TAG_formal_parameter) &&
            lives_in(variable, pc, number) && text_of(variable, DW_AT_name))
            return true;
    }
    return false;
}

const char *dwarf_variable_in(struct dwarf *dwarf, uint32_t pc, unsigned number)
{
    struct nest nest;
    find_nest(dwarf, pc, &nest);
    for (unsigned depth = nest.depth; depth > 0; depth--) {
        Dwarf_Die variable;
        const char *function = function_of(&nest, depth);
        if (!function || !find_variable(&nest.scopes[depth - 1], pc, number, &variable))
            continue;
        const char *known = recall(dwarf, &dwarf->variables, variable.addr);
        return known ? known
                     : remember(dwarf, &dwarf->variables, variable.addr,
                                format_text("%s::%s", function, text_of(&variable, DW_AT_name)));
    }
    return NULL;
}

struct search {
    const char *name;
    inlining_list *found;
    Dwarf_Off reached; /* damaged links must not lead to an entry twice */
};

static void search_scope(struct search *search, Dwarf_Die *scope, unsigned depth)
{
    const char *name =
        dwarf_tag(scope) == DW_TAG_inlined_subroutine ? text_of(scope, DW_AT_name) : NULL;
    search->reached = dwarf_dieoffset(scope);
    if (name && strcmp(name, search->name) == 0) {
        Dwarf_Addr base = 0, start = 0, end = 0;
        for (ptrdiff_t at = 0; (at = dwarf_ranges(scope, at, &base, &start, &end)) > 0;)
            if (start < end)
                *LIST_ADD(*search->found) = (struct inlining){start, end};
        return;
    }
    Dwarf_Die inner;
    for (bool more = depth < DEEPEST_NESTING && dwarf_child(scope, &inner) == 0; more;
         more = next_sibling(&inner))
        if (dwarf_dieoffset(&inner) > search->reached)
            search_scope(search, &inner, depth + 1);
}

void dwarf_find_inlinings(struct dwarf *dwarf, const char *name, inlining_list *found)
{
    struct search search = {.name = name, .found = found};
    for (size_t i = 0; i < dwarf->functions.count; i++)
        search_scope(&search, &dwarf->functions.items[i].entry, 0);
}
