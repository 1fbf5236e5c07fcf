/* A machine at reset: the program loaded, and the registers that it may expect. */
#include "worker/models/cpu/machine.h"

static void load_segment(struct memory *memory, const struct segment *segment)
{
    for (uint32_t done = 0; done < segment->bytes.size;) {
        uint32_t address = segment->load_address + done,
                 size = (uint32_t)segment->bytes.size - done;
        const struct region *region = memory_map_region(memory->map, address, 1, ACCESS_ANY);
        if (!region) { /* the file's headers need no place */
            done++;
            continue;
        }
        uint32_t into = address - region->start;
        size = size < region->size - into ? size : region->size - into;
        memcpy(memory->bytes + region->offset + into, segment->bytes.bytes + done, size);
        done += size;
    }
}

void machine_init(struct machine *machine, const struct board *board)
{
    *machine = (struct machine){.board = board, .hart.pc = board->program.entry};
    csr_reset(machine);
    memory_init(&machine->memory, &board->map);
    for (size_t i = 0; i < board->program.segments.count; i++)
        load_segment(&machine->memory, &board->program.segments.items[i]);
}

void machine_finish(struct machine *machine)
{
    memory_finish(&machine->memory);
}
