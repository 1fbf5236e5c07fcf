#include "worker/models/cpu/devices/devices.h"

#include "worker/models/cpu/devices/clint.h"
#include "worker/models/cpu/devices/files.h"
#include "worker/models/cpu/devices/tohost.h"
#include "worker/models/cpu/machine/output.h"

/* A 16550 that is always ready to send, has received all of the input, and never interrupts. */
enum {
    UART_DATA = 0,
    UART_INTERRUPT = 2,
    UART_LINE_CONTROL = 3,
    UART_LINE_STATUS = 5,
    UART_SCRATCH = 7,
};
enum {
    UART_DIVISOR_LATCH = 0x80,
    UART_READY_TO_SEND = 0x60,
    UART_HAS_DATA = 1,
    UART_NO_INTERRUPT = 1,
};

static bool uart_load(struct machine *machine, uint32_t at, unsigned size, uint64_t *value)
{
    const struct exchange *exchange = &machine->hart.exchange;
    (void)size;
    bool has_data = files_has_input(machine);
    if (at == UART_DATA && has_data && !(exchange->uart_line_control & UART_DIVISOR_LATCH))
        *value = files_take_input(machine);
    else
        *value = at == UART_LINE_STATUS    ? UART_READY_TO_SEND | (has_data ? UART_HAS_DATA : 0)
                 : at == UART_LINE_CONTROL ? exchange->uart_line_control
                 : at == UART_SCRATCH      ? exchange->uart_scratch
                 : at == UART_INTERRUPT    ? UART_NO_INTERRUPT
                                           : 0;
    return true;
}

static bool uart_store(struct machine *machine, uint32_t at, unsigned size, uint64_t value)
{
    struct exchange *exchange = &machine->hart.exchange;
    (void)size;
    if (at == UART_LINE_CONTROL)
        exchange->uart_line_control = (uint8_t)value;
    else if (at == UART_SCRATCH)
        exchange->uart_scratch = (uint8_t)value;
    else if (at == UART_DATA && !(exchange->uart_line_control & UART_DIVISOR_LATCH))
        output_byte(machine, STANDARD_OUTPUT, (uint8_t)value);
    return true;
}

/* The test finisher takes a command in its lower half, and an exit status in its upper half. */
enum { FINISHER_FAIL = 0x3333, FINISHER_PASS = 0x5555, FINISHER_RESET = 0x7777 };

static bool finisher_load(struct machine *machine, uint32_t at, unsigned size, uint64_t *value)
{
    (void)machine, (void)at, (void)size;
    *value = 0;
    return true;
}

static bool finisher_store(struct machine *machine, uint32_t at, unsigned size, uint64_t value)
{
    uint32_t word = at ? 0 : (uint32_t)(value & low_bits(8 * size)), command = word & 0xffff;
    if (command == FINISHER_FAIL || command == FINISHER_PASS || command == FINISHER_RESET)
        output_exit(machine, command == FINISHER_FAIL ? word >> 16 : 0, "by the test finisher");
    return true;
}

static const struct {
    bool (*load)(struct machine *machine, uint32_t at, unsigned size, uint64_t *value);
    bool (*store)(struct machine *machine, uint32_t at, unsigned size, uint64_t value);
} devices[DEVICE_COUNT] = {
    [DEVICE_UART] = {uart_load, uart_store},
    [DEVICE_CLINT] = {clint_load, clint_store},
    [DEVICE_FINISHER] = {finisher_load, finisher_store},
    [DEVICE_TOHOST] = {tohost_load, tohost_store},
};

bool device_load(struct machine *machine, uint32_t address, unsigned size, uint64_t *value)
{
    enum device device = board_device_at(machine->board, address);
    return device < DEVICE_COUNT &&
           devices[device].load(machine, address - machine->board->devices[device].start, size,
                                value);
}

bool device_store(struct machine *machine, uint32_t address, unsigned size, uint64_t value)
{
    enum device device = board_device_at(machine->board, address);
    return device < DEVICE_COUNT &&
           devices[device].store(machine, address - machine->board->devices[device].start, size,
                                 value);
}
