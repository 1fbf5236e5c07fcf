#include "worker/models/cpu/spaces/coordinate.h"

#include <inttypes.h>

#include "worker/models/cpu/spaces/classes.h"
#include "worker/models/cpu/spaces/extent.h"
#include "worker/models/cpu/spaces/walk.h"

struct search {
    const struct target *target;
    enum space_kind space;
    uint64_t cycle, location, bit;
    uint64_t tick; /* the cycles in scope before this one */
    struct word found;
};

static bool check_register(const struct search *search, struct error *error)
{
    uint32_t registers = extent_registers(search->target->extent, search->space);
    if (search->location < X_REGISTERS && registers >> search->location & 1)
        return true;
    struct buffer list = {0};
    for (uint64_t left = registers; left;) {
        unsigned first = lowest_bit(left), last = first + lowest_bit(~(left >> first)) - 1;
        buffer_print(&list, "%s%u", list.size ? ", " : "", first);
        if (last > first)
            buffer_print(&list, " to %u", last);
        left &= ~low_bits(last + 1);
    }
    error_set(error, STATUS_BAD_INPUT, "the space %s has no location %" PRIu64 ", only %s",
              space_names[search->space], search->location, buffer_text(&list));
    buffer_finish(&list);
    return false;
}

static bool check_byte(const struct search *search, struct error *error)
{
    const struct target *target = search->target;
    uint64_t address = search->location;
    uint32_t offset = address > UINT32_MAX
                          ? NOWHERE
                          : memory_map_offset(&target->board.map, (uint32_t)address, 1, ACCESS_ANY);
    if (offset != NOWHERE && byte_set_has(extent_bytes(target->extent, search->space), offset))
        return true;
    const char *reason =
        offset == NOWHERE ? "it is outside the memory map"
        : !filter_has(&target->scope.bytes, address)
            ? "faults.include or faults.exclude leaves it out"
        : search->space == SPACE_CODE
            ? "the golden run never fetches it"
            : "the golden run never loads it, stores it or hands it to a host call";
    return bad_input(error, "the space %s has no location 0x%" PRIx64 ": %s",
                     space_names[search->space], address, reason);
}

static bool check_location(const struct search *search, struct error *error)
{
    switch (space_victim(search->space)) {
    case VICTIM_REGISTER:
        return check_register(search, error);
    case VICTIM_BYTE:
        return check_byte(search, error);
    default:
        return search->location == 0 ||
               bad_input(error, "the space %s has no location %" PRIu64 ", only 0",
                         space_names[search->space], search->location);
    }
}

/* The walk is about to take the cycle. */
static bool check_result(const struct search *search, struct walk *walk, struct error *error)
{
    unsigned written = walk_step(walk);
    if (written == 0 || written >= X_REGISTERS)
        return bad_input(error,
                         "the space results has no cycle %" PRIu64
                         ": its instruction has no result in x1 to x31",
                         search->cycle);
    return written == search->location ||
           bad_input(error,
                     "the space results has no location %" PRIu64 " in cycle %" PRIu64
                     ": its instruction writes register %u",
                     search->location, search->cycle, written);
}

bool coordinate_approach(const struct target *target, struct walk *walk, uint64_t cycle,
                         uint64_t *tick, struct error *error)
{
    if (cycle >= target->golden.cycles)
        return bad_input(error,
                         "there is no cycle %" PRIu64 ": the golden run has cycles 0 to %" PRIu64,
                         cycle, target->golden.cycles - 1);
    bool walking = walk_look(walk);
    for (*tick = 0; walking && walk->machine.hart.cycle < cycle; walking = walk_look(walk)) {
        *tick += walk->in_scope;
        walk_step(walk);
    }
    if (!walking)
        return interrupted(error);
    return walk->in_scope ||
           bad_input(error, "no fault strikes in cycle %" PRIu64 ": %s", cycle,
                     walk->phase == IN_WINDOW
                         ? "faults.include or faults.exclude leaves its instruction out"
                         : "it is outside faults.window");
}

static bool find_tick(struct search *search, const struct pulse *pulse, struct error *error)
{
    struct walk walk;
    walk_init(&walk, search->target, pulse);
    bool ok = coordinate_approach(search->target, &walk, search->cycle, &search->tick, error) &&
              (search->space != SPACE_RESULTS || check_result(search, &walk, error));
    walk_finish(&walk);
    return ok;
}

static bool holds(const struct search *search, const struct word *word)
{
    const struct target *target = search->target;
    if (word->location != search->location || search->bit - word->first_bit >= WORD_BITS ||
        !(word->bits >> (search->bit - word->first_bit) & 1))
        return false;
    if (pattern_is_permanent(target->faults.pattern))
        return true;
    if (search->space == SPACE_RESULTS)
        return word->cycle == search->cycle;
    uint64_t moment = (word->offset - word->first_bit * word->weight) /
                      fault_count(&target->faults, search->space);
    return search->tick - moment % target->extent->cycles < word->weight;
}

static bool look_for_class(void *context, const struct word *words, size_t count)
{
    struct search *search = context;
    for (size_t i = 0; i < count && !search->found.weight; i++)
        if (holds(search, &words[i]))
            search->found = words[i];
    return !search->found.weight;
}

bool coordinate_find(const struct target *target, enum space_kind space, uint64_t cycle,
                     uint64_t location, uint64_t bit, const struct pulse *pulse,
                     struct finding *finding, struct error *error)
{
    const struct fault_model *model = &target->faults;
    if (bit >= fault_count(model, space))
        return bad_input(
            error,
            "there is no bit %" PRIu64 ": with the pattern %s, the last bit of the space %s is %u",
            bit, pattern_names[model->pattern], space_names[space], fault_count(model, space) - 1);
    if (pattern_is_permanent(model->pattern))
        cycle = 0;
    struct search search = {target, space, cycle, location, bit, .found.cycle = cycle};
    if (!check_location(&search, error) || !find_tick(&search, pulse, error))
        return false;
    if (!classes_stream(target, space, &(struct word_sink){look_for_class, &search}, pulse) &&
        !search.found.weight)
        return interrupted(error);

    *finding = (struct finding){fault_at(model, space, search.found.cycle, location, (unsigned)bit),
                                search.found.cycle, search.found.weight};
    finding->fault.cycle -= search.found.cycle - cycle;
    return true;
}
