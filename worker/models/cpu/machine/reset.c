/* A machine at reset: the program loaded, and the registers that it may expect. */
#include <elf.h>

#include "worker/models/cpu/devices/files.h"
#include "worker/models/cpu/machine/machine.h"

static void load_segment(struct memory *memory, const struct segment *segment)
{
    for (uint32_t done = 0; done < segment->bytes.size;) {
        uint32_t address = segment->load_address + done,
                 size = (uint32_t)segment->bytes.size - done;
        const struct region *region = memory_map_region(memory->map, address, 1, ACCESS_ANY);
        if (!region) { /* the file's headers and `tohost` need no place */
            done++;
            continue;
        }
        uint32_t into = address - region->start;
        size = size < region->size - into ? size : region->size - into;
        memcpy(memory->bytes + region->offset + into, segment->bytes.bytes + done, size);
        done += size;
    }
}

/* What Linux gives a process: argc, argv, no environment, and an auxiliary vector. */
static void load_arguments(struct machine *machine)
{
    static const char name[] = GUEST_NAME;
    enum { NAME_AT = 64, RANDOM_AT = 48 };
    uint32_t sp = (machine->board->stack & ~15U) - (LOADER_BLOCK - 16);
    const uint32_t words[] = {1, sp + NAME_AT, 0, 0, AT_PAGESZ, 4096, AT_RANDOM, sp + RANDOM_AT};
    for (uint32_t i = 0; i < COUNT_OF(words); i++)
        memory_write(&machine->memory, sp + 4 * i, 4, ACCESS_ANY, words[i]);
    for (uint32_t i = 0; i < sizeof name; i++)
        memory_write(&machine->memory, sp + NAME_AT + i, 1, ACCESS_ANY, (uint8_t)name[i]);
    machine->hart.x[REG_SP] = sp;
}

void machine_init(struct machine *machine, const struct board *board)
{
    *machine = (struct machine){.board = board, .hart.pc = board->program.entry};
    csr_reset(machine);
    memory_init(&machine->memory, &board->map);
    for (size_t i = 0; i < board->program.segments.count; i++)
        load_segment(&machine->memory, &board->program.segments.items[i]);
    if (board->stack)
        load_arguments(machine);
    files_reset(&machine->hart.exchange);
}

void machine_finish(struct machine *machine)
{
    memory_finish(&machine->memory);
}
