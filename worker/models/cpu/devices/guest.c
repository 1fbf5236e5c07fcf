#include "worker/models/cpu/devices/guest.h"

static bool allows(const struct machine *machine, uint32_t address, uint32_t size, unsigned access)
{
    return memory_map_allows(&machine->board->map, address, size, access);
}

bool guest_read_words(struct machine *machine, uint32_t address, uint32_t *words, unsigned count)
{
    if (!allows(machine, address, 4 * count, ACCESS_READ))
        return false;
    machine_note_memory(machine, address, 4 * count, false);
    for (unsigned i = 0; i < count; i++) {
        uint64_t word = 0;
        memory_read(&machine->memory, address + 4 * i, 4, ACCESS_READ, &word);
        words[i] = (uint32_t)word;
    }
    return true;
}

bool guest_write_words(struct machine *machine, uint32_t address, const uint32_t *words,
                       unsigned count)
{
    if (!allows(machine, address, 4 * count, ACCESS_WRITE))
        return false;
    for (unsigned i = 0; i < count; i++)
        memory_write(&machine->memory, address + 4 * i, 4, ACCESS_WRITE, words[i]);
    machine_note_memory(machine, address, 4 * count, true);
    return true;
}

bool guest_read_text(struct machine *machine, uint32_t address, uint32_t size, struct buffer *text)
{
    if (!allows(machine, address, size, ACCESS_READ))
        return false;
    machine_note_memory(machine, address, size, false);
    for (uint32_t i = 0; i < size; i++) {
        uint64_t byte = 0;
        memory_read(&machine->memory, address + i, 1, ACCESS_READ, &byte);
        buffer_put(text, 1, byte);
    }
    return true;
}

bool guest_write(struct machine *machine, uint32_t address, struct span bytes)
{
    if (!allows(machine, address, (uint32_t)bytes.size, ACCESS_WRITE))
        return false;
    for (uint32_t i = 0; i < bytes.size; i++)
        memory_write(&machine->memory, address + i, 1, ACCESS_WRITE, bytes.bytes[i]);
    machine_note_memory(machine, address, (uint32_t)bytes.size, true);
    return true;
}

bool guest_measure(struct machine *machine, uint32_t address, uint32_t *length)
{
    uint64_t byte = 1;
    uint32_t size = 0;
    while (byte && memory_read(&machine->memory, address + size, 1, ACCESS_READ, &byte))
        size++;
    machine_note_memory(machine, address, size, false);
    *length = size - 1;
    return !byte;
}

bool guest_may_call(struct machine *machine, enum convention convention, size_t row)
{
    if (machine->record)
        machine->record->calls[convention] |= (uint64_t)1 << row;
    return machine->record || machine->golden->calls[convention] >> row & 1;
}

void guest_return(struct machine *machine, uint32_t number, int64_t result)
{
    if (result == BAD_CALL)
        machine_crash(machine, CRASH_BAD_HOST_CALL, number);
    else if (machine->hart.stop != STOP_EXIT)
        machine_set_register(machine, REG_A0, (uint32_t)result);
}
