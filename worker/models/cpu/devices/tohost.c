#include "worker/models/cpu/devices/tohost.h"

#include "worker/models/cpu/devices/files.h"
#include "worker/models/cpu/devices/guest.h"
#include "worker/models/cpu/devices/host.h"
#include "worker/models/cpu/machine/output.h"

/* A command's top 16 bits name a device and what it shall do. The other 48 are for the device. */
enum { SYSTEM_CALL = 0x0000, CONSOLE_READ = 0x0100, CONSOLE_WRITE = 0x0101 };
enum { CONSOLE_VALID = 0x100, LOWER_WORD = 0x0f, BOTH_WORDS = 0xff };

static void respond(struct machine *machine, uint32_t operation, uint32_t payload)
{
    const uint32_t words[] = {payload, operation << 16};
    uint32_t fromhost = machine->board->fromhost;
    /* A program with a narrow `tohost` may have something else after a narrow `fromhost`. */
    unsigned count = machine->board->tohost_is_narrow ? 1 : 2;
    if (machine->hart.stop == RUNNING && fromhost &&
        !guest_write_words(machine, fromhost, words, count))
        machine_crash(machine, CRASH_BAD_STORE, fromhost);
}

static void obey(struct machine *machine, uint64_t command)
{
    uint32_t operation = (uint32_t)(command >> 48), payload = (uint32_t)command;
    if (operation == SYSTEM_CALL && payload & 1) {
        output_exit(machine, payload >> 1, "by tohost");
    } else if (command == payload) {
        host_call_in_memory(machine, payload);
        respond(machine, operation, 1);
    } else if (operation == CONSOLE_WRITE) {
        output_byte(machine, STANDARD_OUTPUT, (uint8_t)payload);
        respond(machine, operation, CONSOLE_VALID | (uint8_t)payload);
    } else if (operation != CONSOLE_READ) {
        machine_crash(machine, CRASH_BAD_HOST_CALL, operation);
    } else if (files_has_input(machine)) {
        respond(machine, operation, CONSOLE_VALID | files_take_input(machine));
    }
}

bool tohost_load(struct machine *machine, uint32_t at, unsigned size, uint64_t *value)
{
    *value = machine->hart.exchange.tohost >> 8 * at & low_bits(8 * size);
    return at + size <= TOHOST_SIZE;
}

/* A 32-bit CPU writes a command in two halves, in either order. */
bool tohost_store(struct machine *machine, uint32_t at, unsigned size, uint64_t value)
{
    struct exchange *exchange = &machine->hart.exchange;
    if (at + size > TOHOST_SIZE)
        return false;
    uint64_t command = replace_bytes(exchange->tohost, at, size, value);
    unsigned written = exchange->tohost_bytes | ((1U << size) - 1) << at,
             needed = machine->board->tohost_is_narrow ? LOWER_WORD : BOTH_WORDS;
    bool is_whole = (written & needed) == needed;
    if (machine->record && written == BOTH_WORDS)
        machine->record->has_wide_tohost = true;
    exchange->tohost = is_whole ? 0 : command;
    exchange->tohost_bytes = is_whole ? 0 : (uint8_t)written;
    if (is_whole && command)
        obey(machine, command);
    return true;
}
