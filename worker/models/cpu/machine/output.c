#include "worker/models/cpu/machine/output.h"

/* A faulty run may print without end. */
static void transcribe(const struct machine *machine, unsigned stream, const uint8_t *bytes,
                       uint32_t size)
{
    enum { SURPLUS = 64 << 10 };
    struct buffer *transcript = &machine->transcript[stream];
    size_t room = machine->golden->output[stream].size + SURPLUS - transcript->size;
    buffer_append(transcript, bytes, size < room ? size : room);
}

static void emit(struct machine *machine, unsigned stream, const uint8_t *bytes, uint32_t size)
{
    struct hart *hart = &machine->hart;
    uint64_t at = hart->exchange.written[stream];
    hart->exchange.written[stream] += size;
    if (machine->transcript)
        transcribe(machine, stream, bytes, size);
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

static void take_variable(struct machine *machine, const struct variable *variable, size_t *at)
{
    struct exchange *exchange = &machine->hart.exchange;
    unsigned size = variable->element_size;
    machine_note_memory(machine, variable->address, variable->count * size, false);
    for (uint32_t i = 0; i < variable->count; i++, *at += size) {
        uint64_t value = 0;
        memory_read(&machine->memory, variable->address + i * size, size, ACCESS_READ, &value);
        if (machine->record) {
            buffer_put(&machine->record->variables, size, value);
            continue;
        }
        uint64_t golden = load_le(machine->golden->variables.bytes + *at, size);
        if (value != golden && variable_tolerates(variable, value, golden))
            exchange->output_is_near = true;
        else if (value != golden)
            exchange->output_differs = true;
    }
}

void output_exit(struct machine *machine, uint32_t status, const char *way)
{
    const struct variables *variables = &machine->board->variables;
    for (size_t i = 0, at = 0; i < variables->list.count; i++)
        take_variable(machine, &variables->list.items[i], &at);
    machine->hart.stop = STOP_EXIT;
    machine->hart.exit_status = (uint8_t)status;
    if (machine->record)
        machine->record->end = way;
}
