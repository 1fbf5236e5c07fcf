#include "worker/models/cpu/fault.h"

#include <assert.h>

const char *const space_names[] = {"registers", "memory", "results", "pc", NULL};

unsigned fault_count(enum space_kind space)
{
    return space == SPACE_MEMORY ? 8 : 32;
}

struct fault fault_at(enum space_kind space, uint64_t cycle, uint64_t location, unsigned bit)
{
    static const enum victim victims[SPACE_KIND_COUNT] = {
        [SPACE_REGISTERS] = VICTIM_REGISTER,
        [SPACE_MEMORY] = VICTIM_BYTE,
        [SPACE_RESULTS] = VICTIM_REGISTER,
        [SPACE_PC] = VICTIM_PC,
    };
    assert(bit < fault_count(space));
    assert(victims[space] != VICTIM_REGISTER || (location > 0 && location < X_REGISTERS));
    return (struct fault){
        .cycle = cycle + (space == SPACE_RESULTS),
        .victim = victims[space],
        .location = (uint32_t)location,
        .keep = UINT64_MAX,
        .flip = (uint64_t)1 << bit,
    };
}

void fault_strike(const struct fault *fault, struct machine *machine)
{
    struct hart *hart = &machine->hart;
    uint64_t byte = 0;
    switch (fault->victim) {
    case VICTIM_REGISTER:
        hart->x[fault->location] = (uint32_t)fault_corrupt(fault, hart->x[fault->location]);
        break;
    case VICTIM_BYTE:
        if (memory_read(&machine->memory, fault->location, 1, ACCESS_ANY, &byte))
            memory_write(&machine->memory, fault->location, 1, ACCESS_ANY,
                         fault_corrupt(fault, byte));
        break;
    case VICTIM_PC:
        hart->pc = (uint32_t)fault_corrupt(fault, hart->pc);
        break;
    }
}
