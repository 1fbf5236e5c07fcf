#include "worker/models/cpu/replay/locate.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/text.h"
#include "worker/models/cpu/replay/lookahead.h"
#include "worker/models/cpu/replay/trial.h"
#include "worker/models/cpu/spaces/coordinate.h"
#include "worker/models/cpu/spaces/extent.h"
#include "worker/models/cpu/spaces/paired.h"
#include "worker/models/naming.h"
#include "worker/models/riscv/registers.h"

static bool read_register(enum space_kind space, const char *text, uint64_t *location,
                          struct error *error)
{
    unsigned number = register_named(text), first = space_first_register(space);
    *location = number - first;
    return *location < X_REGISTERS ||
           bad_input(error,
                     "the space %s has no location '%s'; give a number, or a name such as %s",
                     space_names[space], text, first ? "f10 or fa0" : "x10 or a0");
}

/* SYMBOL or SYMBOL+OFFSET. */
static bool read_address(const struct program *program, const char *text, uint64_t *location,
                         struct error *error)
{
    const char *plus = strrchr(text, '+');
    uint64_t offset = 0;
    if (plus && (!naming_read_number(plus + 1, &offset) || offset > UINT32_MAX))
        return bad_input(error, "--location: '%s' is not an offset in bytes", plus + 1);
    char *name = copy_bytes(text, plus ? (size_t)(plus - text) : strlen(text));
    uint32_t address = 0;
    bool ok = program_resolve(program, name, &address, error);
    if (!ok)
        error_prefix(error, "--location");
    *location = address + offset;
    free(name);
    return ok;
}

static bool read_location(const struct target *target, enum space_kind space, const char *text,
                          uint64_t *location, struct error *error)
{
    if (naming_read_number(text, location))
        return true;
    if (space_victim(space) == VICTIM_REGISTER)
        return read_register(space, text, location, error);
    if (space_victim(space) == VICTIM_BYTE)
        return read_address(&target->board.program, text, location, error);
    *location = 0;
    return strcmp(text, "pc") == 0 ||
           bad_input(error, "the space %s has no location '%s', only 0", space_names[space], text);
}

static unsigned destination_in(const struct target *target, uint64_t cycle)
{
    struct runner runner;
    trial_start_golden(&runner, target, cycle);
    unsigned destination = machine_fetch(&runner.machine, runner.machine.hart.pc).rd;
    runner_finish(&runner);
    return destination;
}

static uint32_t first_address(const struct memory_map *map, const struct byte_set *set)
{
    for (const struct region *region = map->regions; region < map->regions + map->count; region++)
        for (uint32_t into = 0; into < region->size; into++)
            if (byte_set_has(set, region->offset + into))
                return region->start + into;
    return 0;
}

static bool need_extent(struct target *target, struct error *error)
{
    if (!target->extent)
        target->extent = extent_create(target, NULL, error);
    return target->extent;
}

static bool infer_location(struct target *target, enum space_kind space, uint64_t cycle,
                           uint64_t *location, struct error *error)
{
    uint32_t registers =
        (uint32_t)(extent_registers_in_scope(target) >> space_first_register(space));
    *location = space_victim(space) == VICTIM_REGISTER && registers ? lowest_bit(registers) : 0;
    if (space == SPACE_RESULTS) {
        /* A cycle without a result keeps a valid location, so that the cycle gets the blame. */
        unsigned destination = destination_in(target, cycle);
        if (destination && destination < X_REGISTERS)
            *location = destination;
    }
    if (space == SPACE_RESULTS || space == SPACE_PC || space == SPACE_SKIP)
        return true;
    if (!need_extent(target, error))
        return false;
    if (space_victim(space) == VICTIM_BYTE)
        *location = first_address(&target->board.map, extent_bytes(target->extent, space));
    uint32_t count = extent_locations(target->extent, space);
    return count == 1 ||
           bad_input(error, "the space %s has %s locations; name one with --location, such as %s",
                     space_names[space], text_count(count).text,
                     space_victim(space) == VICTIM_BYTE
                         ? "an address or a variable"
                         : register_names[*location + space_first_register(space)]);
}

static bool find_class(struct target *target, struct coordinate *coordinate, struct error *error)
{
    if (lookahead_find(target, coordinate))
        return true;
    struct finding finding;
    if (!need_extent(target, error) ||
        !coordinate_find(target, target->spaces[coordinate->space], coordinate->cycle,
                         coordinate->location, coordinate->bit, NULL, &finding, error))
        return false;
    coordinate->class_cycle = finding.last_cycle;
    return true;
}

bool locate(void *context, const struct fault_name *name, struct coordinate *coordinate,
            struct error *error)
{
    struct target *target = context;
    if (!naming_find_space(target->settings, name->space, &coordinate->space, error))
        return false;
    enum space_kind space = target->spaces[coordinate->space];
    bool permanent = pattern_is_permanent(target->faults.pattern);
    if (!name->has_cycle && !permanent)
        return bad_input(error,
                         "name a cycle with --cycle: the golden run has cycles 0 to %" PRIu64,
                         target->golden.cycles - 1);
    coordinate->cycle = permanent ? 0 : name->cycle;
    coordinate->bit = (unsigned)name->bit;
    if (space_is_paired(&target->faults, space))
        return paired_locate(target, name, coordinate, error);
    return (name->location
                ? read_location(target, space, name->location, &coordinate->location, error)
                : infer_location(target, space, name->cycle, &coordinate->location, error)) &&
           find_class(target, coordinate, error);
}
