#include "worker/models/cpu/board.h"

#include <inttypes.h>

#include "common/setting.h"
#include "worker/models/cpu/layout.h"
#include "worker/models/riscv/isa.h"

static bool choose_isa(struct board *board, const json_t *settings, struct error *error)
{
    const char *name = setting_text(settings, "machine.isa");
    if (isa_parse(name ? name : "rv32im", &board->isa, error))
        return true;
    error_prefix(error, "machine.isa");
    return false;
}

static bool place_devices(struct board *board, const json_t *settings, struct error *error)
{
    if (!setting_at(settings, "machine.uart"))
        return true;
    struct range uart = {(uint32_t)setting_integer(settings, "machine.uart"), UART_SIZE};
    for (uint32_t i = 0; i < uart.size; i++)
        if (memory_map_region(&board->map, uart.start + i, 1, ACCESS_ANY))
            return bad_input(error, "machine.uart: 0x%" PRIx32 " lies in a memory region",
                             uart.start + i);
    board->devices[DEVICE_UART] = uart;
    return true;
}

static bool add_marks(struct board *board, const json_t *settings, const char *key, enum mark mark,
                      struct error *error)
{
    const json_t *names = setting_at(settings, key);
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        uint32_t address = 0;
        if (!program_resolve(&board->program, name, &address, error)) {
            error_prefix(error, "%s", key);
            return false;
        }
        if (!memory_map_region(&board->map, address, 1, ACCESS_EXECUTE))
            return bad_input(error, "%s: '%s' is not in executable memory", key, name);
        map_put(&board->marks, address, map_get(&board->marks, address) | mark);
    }
    return true;
}

bool board_init(struct board *board, const struct job *job, struct error *error)
{
    const json_t *settings = job->settings;
    const struct buffer *file = job_file(job, "program");
    if (!file)
        return bad_input(error, "the campaign has no program");
    if (!program_init(&board->program, buffer_span(file), error)) {
        error_prefix(error, "%s", setting_text(settings, "program"));
        return false;
    }
    if (!choose_isa(board, settings, error))
        return false;
    board->pc_alignment = board->isa & EXTENSION_C ? 1 : 3;
    return layout_memory(&board->map, &board->program, settings, error) &&
           place_devices(board, settings, error) &&
           add_marks(board, settings, "outcomes.detected", MARK_DETECTED, error) &&
           add_marks(board, settings, "outcomes.corrected", MARK_CORRECTED, error);
}

void board_finish(struct board *board)
{
    program_finish(&board->program);
    map_finish(&board->marks);
}

json_t *board_describe(const struct board *board)
{
    json_t *regions = json_array();
    for (unsigned i = 0; i < board->map.count; i++) {
        const struct region *region = &board->map.regions[i];
        json_array_append_new(regions, json_pack("{sI sI ss}", "start", (json_int_t)region->start,
                                                 "size", (json_int_t)region->size, "access",
                                                 access_names[region->access - 1]));
    }
    json_t *machine = json_pack("{ss so}", "isa", isa_name(board->isa).text, "memory", regions);
    if (board->devices[DEVICE_UART].size)
        json_object_set_new(machine, "uart", json_integer(board->devices[DEVICE_UART].start));
    return machine;
}
