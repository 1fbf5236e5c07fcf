#include "worker/models/cpu/host.h"

#include "worker/models/cpu/output.h"

enum { CALL_WRITE = 64, CALL_EXIT = 93, CALL_EXIT_GROUP = 94 };
enum { BAD_DESCRIPTOR = -9 };

static void call_write(struct machine *machine)
{
    uint32_t descriptor = machine_get_register(machine, REG_A0);
    uint32_t address = machine_get_register(machine, REG_A1),
             size = machine_get_register(machine, REG_A2);
    if (descriptor != 1 && descriptor != 2)
        machine_set_register(machine, REG_A0, (uint32_t)BAD_DESCRIPTOR);
    else if (output_memory(machine, descriptor - 1, address, size))
        machine_set_register(machine, REG_A0, size);
    else
        machine_crash(machine, CRASH_BAD_HOST_CALL, CALL_WRITE);
}

void host_call(struct machine *machine)
{
    uint32_t number = machine_get_register(machine, REG_A7);
    if (number == CALL_WRITE)
        call_write(machine);
    else if (number == CALL_EXIT || number == CALL_EXIT_GROUP)
        output_exit(machine, machine_get_register(machine, REG_A0));
    else
        machine_crash(machine, CRASH_BAD_HOST_CALL, number);
}
