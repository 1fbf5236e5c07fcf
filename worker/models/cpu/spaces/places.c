#include "worker/models/cpu/spaces/places.h"

#include <stdlib.h>

#include "worker/models/cpu/spaces/extent.h"
#include "worker/models/riscv/registers.h"

struct places {
    struct place registers[REGISTERS];
    LIST(struct place) memory;
    LIST(char *) section_names;
};

/* A name for the addresses from `start` up to `end`. Of claims that overlap, the first wins. */
struct claim {
    uint64_t start, end;
    const char *name;
};

typedef LIST(struct claim) claim_list;

static void claim(claim_list *claims, uint64_t start, uint64_t size, const char *name)
{
    if (size)
        *LIST_ADD(*claims) = (struct claim){start, start + size, name};
}

/* Backwards, so that a global name wins over a local one, and a part over the whole. */
static void claim_objects(claim_list *claims, const struct program *program)
{
    for (size_t i = program->symbols.count; i-- > 0;) {
        const struct symbol *symbol = &program->symbols.items[i];
        if (symbol->kind != SYMBOL_FUNCTION)
            claim(claims, symbol->address, symbol->size, symbol->name);
    }
}

/* Linker scripts set such sections aside, but the run decides what they are used for. */
static bool is_reserve(const struct section *section)
{
    return strstr(section->name, "stack") || strstr(section->name, "heap");
}

/* Assembly often gives its variables no size: they reach up to the next symbol. Labels that begin
 * with an underscore are the linker's, and only mark the bounds of things. */
static void claim_labels(claim_list *claims, const struct program *program)
{
    uint64_t next = UINT64_MAX, previous = UINT64_MAX;
    for (size_t i = program->symbols.count; i-- > 0;) {
        const struct symbol *symbol = &program->symbols.items[i];
        next = symbol->address < previous ? previous : next;
        previous = symbol->address;
        if (symbol->size || *symbol->name == '_')
            continue;
        const struct section *section = program_section_at(program, symbol->address);
        if (!section || section->executable || is_reserve(section))
            continue;
        uint64_t end = (uint64_t)section->address + section->size;
        claim(claims, symbol->address, (next < end ? next : end) - symbol->address, symbol->name);
    }
}

/* What has no symbol, such as a string constant, goes by its section. */
static void claim_sections(claim_list *claims, const struct program *program, struct places *places)
{
    for (size_t i = 0; i < program->sections.count; i++) {
        const struct section *section = &program->sections.items[i];
        if (is_reserve(section))
            continue;
        char *name = *section->name ? format_text("(%s)", section->name) : NULL;
        *LIST_ADD(places->section_names) = name;
        claim(claims, section->address, section->size, name);
    }
}

/* The heap is what is left of the writable memory after a section, or in a reserve. */
static void claim_heap(claim_list *claims, const struct board *board)
{
    const struct program *program = &board->program;
    for (size_t i = 0; i < program->segments.count; i++) {
        const struct segment *segment = &program->segments.items[i];
        if (segment->load_address != segment->address || !program->sections.count)
            claim(claims, segment->load_address, segment->bytes.size, NULL);
        if (!program->sections.count)
            claim(claims, segment->address, segment->size, NULL);
    }
    for (size_t i = 0; i < program->segments.count; i++) {
        const struct segment *segment = &program->segments.items[i];
        uint64_t reach = (uint64_t)segment->address + segment->size;
        for (const struct region *region = board->map.regions;
             region < board->map.regions + board->map.count; region++)
            if (region->access & ACCESS_WRITE && region->start <= reach &&
                (uint64_t)region->start + region->size > reach)
                reach = (uint64_t)region->start + region->size;
        if (segment->access & ACCESS_WRITE)
            claim(claims, segment->address, reach - segment->address, "(heap)");
    }
}

static int by_first(const void *left, const void *right)
{
    const struct place *a = left, *b = right;
    return (a->first > b->first) - (a->first < b->first);
}

/* A nameless place at 0 and at each end of each claim. */
static void cut_memory(struct places *places, const claim_list *claims)
{
    *LIST_ADD(places->memory) = (struct place){0};
    for (size_t i = 0; i < claims->count; i++) {
        *LIST_ADD(places->memory) = (struct place){claims->items[i].start};
        *LIST_ADD(places->memory) = (struct place){claims->items[i].end};
    }
    struct place *items = places->memory.items;
    qsort(items, places->memory.count, sizeof *items, by_first);
    size_t kept = 1;
    for (size_t i = 1; i < places->memory.count; i++)
        if (items[i].first != items[kept - 1].first)
            items[kept++] = items[i];
    places->memory.count = kept;
}

/* `skips` leads from a place that is taken towards the next that is not, so that claims cost little
 * however much they overlap. */
static size_t next_free(size_t *skips, size_t at)
{
    for (; skips[at]; at += skips[at])
        skips[at] += skips[at + skips[at]];
    return at;
}

static void settle_claims(struct places *places, const claim_list *claims)
{
    cut_memory(places, claims);
    struct place *items = places->memory.items;
    size_t count = places->memory.count, *skips = allocate(count, sizeof *skips);
    for (size_t i = 0; i < claims->count; i++) {
        const struct claim *next = &claims->items[i];
        const struct place *first =
            bsearch(&(struct place){next->start}, items, count, sizeof *items, by_first);
        for (size_t at = (size_t)(first - items);
             items[at = next_free(skips, at)].first < next->end;) {
            items[at].variable = next->name;
            skips[at] = 1;
        }
    }
    free(skips);
    size_t kept = 1;
    for (size_t i = 1; i < count; i++)
        if (items[i].variable != items[kept - 1].variable)
            items[kept++] = items[i];
    places->memory.count = kept;
}

struct places *places_create(const struct target *target)
{
    struct places *places = allocate(1, sizeof *places);
    for (unsigned number = 0; number < REGISTERS; number++)
        places->registers[number] = (struct place){number % X_REGISTERS, register_names[number]};

    const struct frames *frames = &target->extent->frames;
    claim_list claims = {0};
    claim_objects(&claims, &target->board.program);
    for (size_t i = 0; i < frames->list.count; i++)
        claim(&claims, frames->list.items[i].start, frames->list.items[i].size, "(stack)");
    claim_labels(&claims, &target->board.program);
    claim_sections(&claims, &target->board.program, places);
    claim_heap(&claims, &target->board);
    settle_claims(places, &claims);
    free(claims.items);
    return places;
}

void places_destroy(struct places *places)
{
    if (!places)
        return;
    for (size_t i = 0; i < places->section_names.count; i++)
        free(places->section_names.items[i]);
    free(places->section_names.items);
    free(places->memory.items);
    free(places);
}

void places_fill(const struct places *places, enum space_kind kind, struct space *space)
{
    static const struct place pc = {0, "pc"};
    switch (space_victim(kind)) {
    case VICTIM_REGISTER:
        space->places = places->registers + space_first_register(kind);
        space->place_count = X_REGISTERS;
        break;
    case VICTIM_BYTE:
        space->places = places->memory.items;
        space->place_count = places->memory.count;
        break;
    case VICTIM_PC:
        space->places = &pc;
        space->place_count = 1;
        break;
    case VICTIM_STEP:
        break;
    }
}
