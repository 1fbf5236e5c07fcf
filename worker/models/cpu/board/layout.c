#include "worker/models/cpu/board/layout.h"

#include <inttypes.h>

#include "common/setting.h"
#include "worker/models/cpu/board/inference.h"
#include "worker/models/cpu/board/sketch.h"

enum { SUGGESTED_SIZE = 1 << 16, STACK_RESERVE = 1 << 16 };

static void read_places(struct board *board, const json_t *machine)
{
    for (enum device device = 0; device < DEVICE_COUNT; device++)
        if (setting_at(machine, device_kinds[device].key))
            board->devices[device] =
                (struct range){(uint32_t)setting_integer(machine, device_kinds[device].key),
                               device_kinds[device].usual.size};
    const struct symbol *fromhost = program_symbol(&board->program, "fromhost");
    board->fromhost = (uint32_t)setting_integer(machine, "fromhost");
    if (!board->fromhost && fromhost)
        board->fromhost = fromhost->address;
    board->stack = (uint32_t)setting_integer(machine, "stack");
}

/* After the highest writable segment, or after the highest of all if none is writable. */
static uint32_t end_of_data(const struct program *program)
{
    uint32_t ends[2] = {0};
    for (size_t i = 0; i < program->segments.count; i++) {
        const struct segment *segment = &program->segments.items[i];
        uint32_t *end = &ends[(segment->access & ACCESS_WRITE) != 0];
        if (segment->address + segment->size > *end)
            *end = segment->address + segment->size;
    }
    return ends[1] ? ends[1] : ends[0];
}

/* `tohost` is a variable of the program, so it may lie in a region, and is then cut out. */
static bool cut_out_tohost(struct board *board, struct error *error)
{
    struct range tohost = board->devices[DEVICE_TOHOST];
    if (!board_has_memory_in(board, tohost))
        return true;
    struct sketch sketch = {0};
    sketch_claim_map(&sketch, &board->map);
    sketch_claim(&sketch, CLAIM_HOLE, tohost.start, (uint64_t)tohost.start + tohost.size, 0);
    bool ok = sketch_draw(&sketch, &board->map, error);
    sketch_finish(&sketch);
    return ok;
}

static bool map_as_given(struct board *board, const json_t *regions, struct error *error)
{
    for (size_t i = 0; i < json_array_size(regions); i++) {
        const json_t *region = json_array_get(regions, i);
        unsigned access =
            (unsigned)(choice_index(access_names, setting_text(region, "access")) + 1);
        if (!memory_map_add(&board->map, setting_integer(region, "start"),
                            setting_integer(region, "size"), access, error))
            return false;
    }
    return cut_out_tohost(board, error);
}

static bool holds(const struct board *board, uint32_t start, uint32_t size)
{
    for (uint64_t at = start; at < (uint64_t)start + size;) {
        const struct region *region = memory_map_region(&board->map, (uint32_t)at, 1, ACCESS_ANY);
        if (!region && board_device_at(board, (uint32_t)at) == DEVICE_COUNT)
            return false;
        at = region ? (uint64_t)region->start + region->size : at + 1;
    }
    return true;
}

static bool check_fit(const struct board *board, struct error *error)
{
    for (size_t i = 0; i < board->program.segments.count; i++) {
        const struct segment *segment = &board->program.segments.items[i];
        uint32_t start = segment->load_address + segment->headers;
        uint32_t size = (uint32_t)segment->bytes.size - segment->headers;
        if (!holds(board, start, size))
            return bad_input(error,
                             "machine.memory: the program has 0x%" PRIx32 " bytes at 0x%" PRIx32
                             ", and the regions do not hold them all",
                             size, start);
    }
    return true;
}

static bool is_in_memory(const struct board *board, struct range range)
{
    for (size_t i = 0; i < board->program.segments.count; i++) {
        const struct segment *segment = &board->program.segments.items[i];
        if (range_overlaps(range, (struct range){segment->address, segment->size}))
            return true;
    }
    return board_has_memory_in(board, range);
}

static bool check_devices(const struct board *board, struct error *error)
{
    for (enum device device = 0; device < DEVICE_COUNT; device++) {
        struct range range = board->devices[device];
        const char *key = device_kinds[device].key;
        if (device != DEVICE_TOHOST && is_in_memory(board, range))
            return bad_input(error,
                             "machine.%s: 0x%" PRIx32 " lies in a memory region, or less than the "
                             "device's %" PRIu32 " bytes before one",
                             key, range.start, range.size);
        for (enum device other = 0; other < device; other++)
            if (range_overlaps(range, board->devices[other]))
                return bad_input(error, "machine.%s: 0x%" PRIx32 " overlaps machine.%s", key,
                                 range.start, device_kinds[other].key);
    }
    return true;
}

static bool check_stack(const struct board *board, struct error *error)
{
    return !board->stack ||
           memory_map_allows(&board->map, board->stack - LOADER_BLOCK, LOADER_BLOCK,
                             ACCESS_WRITE) ||
           bad_input(error, "machine.stack: the %d bytes below 0x%" PRIx32 " are not writable",
                     LOADER_BLOCK, board->stack);
}

/* The heap has the rest of its region, but leaves some to a loader's stack in it. */
static void measure_heap(struct board *board)
{
    struct range *heap = &board->heap;
    const struct region *region = memory_map_region(&board->map, heap->start, 1, ACCESS_WRITE);
    heap->size = region ? region->start + region->size - heap->start : 0;
    uint32_t shared = board->stack - heap->start;
    if (board->stack && shared <= heap->size)
        heap->size = shared - (shared / 2 < STACK_RESERVE ? shared / 2 : STACK_RESERVE);
}

bool layout_board(struct board *board, const json_t *settings, struct error *error)
{
    const json_t *regions = setting_at(settings, "machine.memory");
    read_places(board, setting_at(settings, "machine"));
    board->heap.start = end_of_data(&board->program);
    if (!(regions ? map_as_given(board, regions, error) : infer_layout(board, error))) {
        error_prefix(error, regions ? "machine.memory" : "the program's memory");
        return false;
    }
    measure_heap(board);
    return check_devices(board, error) && check_fit(board, error) && check_stack(board, error);
}

/* The map and the devices as keys of `machine`, each after a line break. */
static void print_layout(struct buffer *text, const struct board *board)
{
    buffer_print(text, "\n  memory:");
    for (unsigned i = 0; i < board->map.count; i++) {
        const struct region *region = &board->map.regions[i];
        buffer_print(text, "\n    - {start: 0x%" PRIx32 ", size: 0x%" PRIx32 ", access: %s}",
                     region->start, region->size, access_names[region->access - 1]);
    }
    for (enum device device = 0; device < DEVICE_COUNT; device++)
        if (board->devices[device].size)
            buffer_print(text, "\n  %s: 0x%" PRIx32, device_kinds[device].key,
                         board->devices[device].start);
    if (board->devices[DEVICE_TOHOST].size && board->fromhost)
        buffer_print(text, "\n  fromhost: 0x%" PRIx32, board->fromhost);
    if (board->stack)
        buffer_print(text, "\n  stack: 0x%" PRIx32, board->stack);
}

static bool add_usual_device(struct board *board, uint32_t address)
{
    for (enum device device = 0; device < DEVICE_COUNT; device++) {
        struct range usual = device_kinds[device].usual;
        if (usual.start && address - usual.start < usual.size && !board->devices[device].size &&
            !board_has_memory_in(board, usual)) {
            board->devices[device] = usual;
            return true;
        }
    }
    return false;
}

static bool add_memory(struct board *board, uint32_t address, unsigned access)
{
    struct sketch sketch = {0};
    sketch_claim_map(&sketch, &board->map);
    const struct region *region = memory_map_region(&board->map, address, 1, ACCESS_ANY);
    if (region)
        sketch_claim(&sketch, CLAIM_FIRM, region->start, (uint64_t)region->start + region->size,
                     access);
    /* An access that starts in a region with the right to it has run over the region's end. */
    if (!region || region->access & access) {
        uint64_t start = (uint64_t)address / SUGGESTED_SIZE * SUGGESTED_SIZE;
        sketch_claim(&sketch, CLAIM_SPARE, start, start + SUGGESTED_SIZE + (region ? 8 : 0),
                     ACCESS_READ | ACCESS_WRITE | access);
    }
    for (const struct range *device = board->devices; device < board->devices + DEVICE_COUNT;
         device++)
        sketch_claim(&sketch, CLAIM_HOLE, device->start, (uint64_t)device->start + device->size, 0);
    struct error past_limits;
    bool ok = sketch_draw(&sketch, &board->map, &past_limits);
    sketch_finish(&sketch);
    return ok;
}

void layout_suggest(struct buffer *text, const struct board *board, uint32_t address,
                    unsigned access)
{
    struct board wider = *board;
    if (board_device_at(board, address) != DEVICE_COUNT ||
        !(add_usual_device(&wider, address) || add_memory(&wider, address, access)))
        return;
    buffer_print(text, ". If the real machine allows that, put these lines in the campaign, with "
                       "the real sizes:\nmachine:");
    print_layout(text, &wider);
}
