#include "worker/models/cpu/output.h"

static void emit(struct machine *machine, unsigned stream, const uint8_t *bytes, uint32_t size)
{
    struct hart *hart = &machine->hart;
    uint64_t at = hart->exchange.written[stream];
    hart->exchange.written[stream] += size;
    if (machine->record) {
        if (hart->exchange.written[stream] > OUTPUT_LIMIT)
            hart->stop = STOP_OUTPUT_LIMIT;
        else
            buffer_append(&machine->record->output[stream], bytes, size);
    } else if (!hart->exchange.output_differs) {
        const struct buffer *golden = &machine->golden->output[stream];
        hart->exchange.output_differs =
            at + size > golden->size || memcmp(golden->bytes + at, bytes, size) != 0;
    }
}

void output_byte(struct machine *machine, unsigned stream, uint8_t byte)
{
    emit(machine, stream, &byte, 1);
}

bool output_memory(struct machine *machine, unsigned stream, uint32_t address, uint32_t size)
{
    const struct memory_map *map = &machine->board->map;
    if (!memory_map_allows(map, address, size, ACCESS_READ))
        return false;
    machine_note_memory(machine, address, size, false);
    while (size) {
        const struct region *region = memory_map_region(map, address, 1, ACCESS_READ);
        uint32_t into = address - region->start,
                 part = size < region->size - into ? size : region->size - into;
        emit(machine, stream, machine->memory.bytes + region->offset + into, part);
        address += part;
        size -= part;
    }
    return true;
}

void output_exit(struct machine *machine, uint32_t status)
{
    machine->hart.stop = STOP_EXIT;
    machine->hart.exit_status = (uint8_t)status;
}
