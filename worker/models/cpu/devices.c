#include "worker/models/cpu/devices.h"

#include "worker/models/cpu/output.h"

/* A 16550 that is always ready to send. */
enum { UART_DATA = 0, UART_LINE_CONTROL = 3, UART_LINE_STATUS = 5 };
enum { UART_DIVISOR_LATCH = 0x80, UART_READY_TO_SEND = 0x60 };

static bool uart_load(struct machine *machine, uint32_t at, unsigned size, uint64_t *value)
{
    (void)size;
    *value = at == UART_LINE_STATUS    ? UART_READY_TO_SEND
             : at == UART_LINE_CONTROL ? machine->hart.exchange.uart_line_control
                                       : 0;
    return true;
}

static bool uart_store(struct machine *machine, uint32_t at, unsigned size, uint64_t value)
{
    (void)size;
    if (at == UART_LINE_CONTROL)
        machine->hart.exchange.uart_line_control = (uint8_t)value;
    else if (at == UART_DATA && !(machine->hart.exchange.uart_line_control & UART_DIVISOR_LATCH))
        output_byte(machine, STANDARD_OUTPUT, (uint8_t)value);
    return true;
}

static const struct {
    bool (*load)(struct machine *machine, uint32_t at, unsigned size, uint64_t *value);
    bool (*store)(struct machine *machine, uint32_t at, unsigned size, uint64_t value);
} devices[DEVICE_COUNT] = {
    [DEVICE_UART] = {uart_load, uart_store},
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
