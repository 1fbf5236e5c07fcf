#include "worker/models/cpu/extent.h"

#include <assert.h>
#include <stdlib.h>

#include "worker/models/cpu/code.h"

enum { CYCLES_A_BEAT = 1 << 19 };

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
    for (uint32_t i = 0; i < size; i++) {
        uint32_t offset =
            whole != NOWHERE ? whole + i : memory_map_offset(map, address + i, 1, ACCESS_ANY);
        set->members[offset / 64] |= (uint64_t)1 << offset % 64;
    }
}

static void byte_set_count(struct byte_set *set, const struct memory_map *map)
{
    for (uint32_t i = 0; i < map->arena_size / 64; i++)
        if (set->members[i]) {
            set->ranks[i] = set->count;
            set->count += count_bits(set->members[i]);
        }
}

struct surveyor {
    const struct target *target;
    struct extent *extent;
    struct byte_set fetched;
    enum phase phase;
};

static void note_memory(void *context, uint32_t address, uint32_t size, bool write)
{
    struct surveyor *surveyor = context;
    (void)write;
    byte_set_add(&surveyor->extent->data, &surveyor->target->board.map, address, size);
}

static void ignore_register(void *context, unsigned number, bool write)
{
    (void)context, (void)number, (void)write;
}

static bool observe(struct surveyor *surveyor, const struct pulse *pulse)
{
    const struct target *target = surveyor->target;
    struct machine machine;
    struct code code;
    target_start(target, &machine);
    code_init(&code, &machine);
    machine.observer = &(struct observer){note_memory, ignore_register, surveyor};

    const struct hart *hart = &machine.hart;
    while (hart->stop == RUNNING && (hart->cycle % CYCLES_A_BEAT || pulse_beat(pulse))) {
        const struct entry *entry = code_at(&code, hart->pc);
        bool in_scope = scope_has_cycle(&target->scope, &surveyor->phase, hart->pc);
        byte_set_add(&surveyor->fetched, &target->board.map, hart->pc, entry->instruction.length);
        bool completed = code_execute(&code, entry);
        surveyor->extent->cycles += in_scope;
        surveyor->extent->results += in_scope && completed && entry->instruction.rd;
    }
    bool whole = hart->stop != RUNNING;
    /* The golden run took shortcuts and this one took none. */
    assert(!whole ||
           (hart->cycle == target->golden.cycles && machine_ending(&machine) == ENDING_MASKED));
    code_finish(&code);
    machine_finish(&machine);
    return whole;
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

struct extent *extent_create(const struct target *target, const struct pulse *pulse,
                             struct error *error)
{
    const struct memory_map *map = &target->board.map;
    struct extent *extent = allocate(1, sizeof *extent);
    struct surveyor surveyor = {.target = target, .extent = extent};
    byte_set_init(&extent->data, map);
    byte_set_init(&surveyor.fetched, map);
    bool ok = (observe(&surveyor, pulse) || interrupted(error)) &&
              check_window(target, surveyor.phase, error);

    byte_set_count(&extent->data, map);
    for (uint32_t i = 0; i < map->arena_size / 64; i++)
        extent->data_is_fetched |= (extent->data.members[i] & surveyor.fetched.members[i]) != 0;
    byte_set_finish(&surveyor.fetched);
    if (ok)
        return extent;
    extent_destroy(extent);
    return NULL;
}

void extent_destroy(struct extent *extent)
{
    if (extent)
        byte_set_finish(&extent->data);
    free(extent);
}

bool extent_size(const struct target *target, enum space_kind space, uint64_t *size)
{
    const struct extent *extent = target->extent;
    uint64_t locations = space == SPACE_REGISTERS ? X_REGISTERS - 1
                         : space == SPACE_MEMORY  ? extent->data.count
                                                  : 1;
    uint64_t moments = space == SPACE_RESULTS ? extent->results : extent->cycles;
    return !__builtin_mul_overflow(locations * fault_count(space), moments, size) &&
           *size <= INT64_MAX;
}
