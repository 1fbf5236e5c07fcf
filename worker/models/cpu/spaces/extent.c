#include "worker/models/cpu/spaces/extent.h"

#include <assert.h>
#include <stdlib.h>

#include "worker/models/cpu/spaces/walk.h"

static void byte_set_init(struct byte_set *set, const struct memory_map *map)
{
    *set = (struct byte_set){allocate(map->arena_size / 64, sizeof *set->members),
                             allocate(map->arena_size / 64, sizeof *set->ranks), 0};
}

static void byte_set_finish(struct byte_set *set)
{
    free(set->members);
    free(set->ranks);
}

static void byte_set_add(struct byte_set *set, const struct memory_map *map, uint32_t address,
                         uint32_t size)
{
    uint32_t whole = memory_map_offset(map, address, size, ACCESS_ANY);
    if (whole != NOWHERE && size - 1 < 64 - whole % 64) {
        set->members[whole / 64] |= low_bits(size) << whole % 64;
        return;
    }
    for (uint32_t i = 0; i < size; i++) {
        uint32_t offset =
            whole != NOWHERE ? whole + i : memory_map_offset(map, address + i, 1, ACCESS_ANY);
        set->members[offset / 64] |= (uint64_t)1 << offset % 64;
    }
}

/* Drops what the filter lacks, and ranks the rest. Returns how many members there were. Regions
 * share no 64 offsets. */
static uint32_t byte_set_settle(struct byte_set *set, const struct memory_map *map,
                                const struct filter *filter)
{
    uint32_t before = 0;
    for (const struct region *region = map->regions; region < map->regions + map->count; region++)
        for (uint32_t i = region->offset / 64; i * 64 < region->offset + region->size; i++) {
            if (!set->members[i])
                continue;
            before += count_bits(set->members[i]);
            for (uint64_t left = set->members[i]; left; left &= left - 1)
                if (!filter_has(filter, i * 64 + lowest_bit(left) - region->offset + region->start))
                    set->members[i] &= ~(left & -left);
            set->ranks[i] = set->count;
            set->count += count_bits(set->members[i]);
        }
    return before;
}

uint64_t extent_registers_in_scope(const struct target *target)
{
    uint64_t registers = 0;
    for (unsigned number = 0; number < REGISTERS; number++)
        if (fault_can_hit_register(target->board.isa, number) &&
            filter_has(&target->scope.registers, number))
            registers |= (uint64_t)1 << number;
    return registers;
}

struct surveyor {
    const struct memory_map *map;
    struct extent *extent;
};

static void note_memory(void *context, uint32_t address, uint32_t size, bool write)
{
    const struct surveyor *surveyor = context;
    (void)write;
    byte_set_add(&surveyor->extent->data, surveyor->map, address, size);
}

static bool check_window(const struct target *target, enum phase last, struct error *error)
{
    if (last == BEFORE_WINDOW)
        return bad_input(error, "faults.window.from: the golden run never arrives at '%s'",
                         setting_text(target->settings, "faults.window.from"));
    if (last == IN_WINDOW && target->scope.to != NO_ADDRESS)
        return bad_input(
            error, "faults.window.to: the golden run never arrives at '%s' after the window opens",
            setting_text(target->settings, "faults.window.to"));
    return true;
}

static bool observe(struct extent *extent, const struct target *target, const struct pulse *pulse,
                    struct error *error)
{
    struct surveyor surveyor = {&target->board.map, extent};
    struct walk walk;
    walk_init(&walk, target, pulse);
    walk.machine.observer = &(struct observer){note_memory, NULL, &surveyor};

    const struct hart *hart = &walk.machine.hart;
    while (walk_look(&walk)) {
        if (walk.is_new)
            byte_set_add(&extent->code, surveyor.map, hart->pc, walk.entry->instruction.length);
        frames_watch(&extent->frames, &walk.entry->instruction, hart);
        unsigned written = walk_step(&walk);
        extent->cycles += walk.in_scope;
        extent->results += walk.in_scope && extent_has_result(extent, written);
    }
    bool whole = hart->stop != RUNNING;
    /* The golden run was translated, and this one was not. */
    assert(!whole || (hart->cycle == target->golden.cycles &&
                      machine_ending(&walk.machine) == ENDING_MASKED));
    walk_finish(&walk);
    return whole ? check_window(target, walk.phase, error) : interrupted(error);
}

struct extent *extent_create(const struct target *target, const struct pulse *pulse,
                             struct error *error)
{
    const struct memory_map *map = &target->board.map;
    struct extent *extent = allocate(1, sizeof *extent);
    extent->registers = extent_registers_in_scope(target);
    byte_set_init(&extent->data, map);
    byte_set_init(&extent->code, map);
    if (!observe(extent, target, pulse, error)) {
        extent_destroy(extent);
        return NULL;
    }
    extent->used_bytes = byte_set_settle(&extent->data, map, &target->scope.bytes);
    byte_set_settle(&extent->code, map, &target->scope.bytes);
    for (uint32_t i = 0; i < map->arena_size / 64; i++)
        extent->data_is_fetched |= (extent->data.members[i] & extent->code.members[i]) != 0;
    return extent;
}

void extent_destroy(struct extent *extent)
{
    if (!extent)
        return;
    byte_set_finish(&extent->data);
    byte_set_finish(&extent->code);
    frames_finish(&extent->frames);
    free(extent);
}

uint32_t extent_locations(const struct extent *extent, enum space_kind space)
{
    if (space_victim(space) == VICTIM_BYTE)
        return extent_bytes(extent, space)->count;
    if (space == SPACE_REGISTERS || space == SPACE_FP_REGISTERS)
        return count_bits(extent_registers(extent, space));
    return 1;
}

/* What the scope has left none of, in a space without faults; NULL if the program is the cause. */
static const char *missing_part(const struct target *target, enum space_kind space)
{
    const struct scope *scope = &target->scope;
    if (!target->extent->cycles)
        return "cycle of the golden run";
    if (space == SPACE_RESULTS)
        return filter_is_set(&scope->pcs) || filter_is_set(&scope->registers)
                   ? "instruction that writes one of its registers"
                   : NULL;
    if (space_victim(space) == VICTIM_REGISTER)
        return space == SPACE_REGISTERS ? "x register" : "f register";
    if (!filter_is_set(&scope->bytes))
        return NULL;
    return space == SPACE_CODE ? "byte that the golden run fetches"
                               : "byte that the golden run uses as data";
}

bool extent_size(const struct target *target, enum space_kind space, uint64_t *size,
                 struct error *error)
{
    const struct extent *extent = target->extent;
    uint64_t faults =
        (uint64_t)extent_locations(extent, space) * fault_count(&target->faults, space);
    uint64_t moments = pattern_is_permanent(target->faults.pattern) ? 1
                       : space == SPACE_RESULTS                     ? extent->results
                                                                    : extent->cycles;
    if (__builtin_mul_overflow(faults, moments, size) || *size > INT64_MAX)
        return bad_input(error,
                         "the space %s has more than 2^63 faults; narrow it with faults.window",
                         space_names[space]);
    const char *missing = *size ? NULL : missing_part(target, space);
    return !missing ||
           bad_input(error,
                     "the space %s is empty: faults.include and faults.exclude leave no %s; "
                     "change them, or take it out of faults.spaces",
                     space_names[space], missing);
}
