#include "worker/models/cpu/replay/events.h"

#include <inttypes.h>

#include "worker/models/riscv/disassemble.h"
#include "worker/models/riscv/isa.h"
#include "worker/models/riscv/registers.h"

struct sighting sight(const struct machine *machine)
{
    const struct hart *hart = &machine->hart;
    uint64_t bits = 0;
    bool fetched = !(hart->pc & machine->board->pc_alignment) &&
                   (memory_read(&machine->memory, hart->pc, 4, ACCESS_EXECUTE, &bits) ||
                    memory_read(&machine->memory, hart->pc, 2, ACCESS_EXECUTE, &bits));
    return (struct sighting){hart->cycle, hart->pc, (uint32_t)bits, fetched};
}

char *describe_instruction(const struct target *target, const struct sighting *sighting)
{
    if (!sighting->fetched)
        return copy_text("(no instruction)");
    struct buffer text = {0};
    disassemble(&text, sighting->bits, sighting->pc, target->board.isa);
    return (char *)text.bytes;
}

static const struct symbol *symbol_at(const struct program *program, uint32_t address)
{
    for (size_t i = 0; i < program->symbols.count; i++) {
        const struct symbol *symbol = &program->symbols.items[i];
        if (address - symbol->address < symbol->size)
            return symbol;
    }
    return NULL;
}

static char *describe_place(const struct target *target, enum victim victim, uint32_t location)
{
    if (victim != VICTIM_BYTE)
        return copy_text(victim == VICTIM_REGISTER ? register_names[location] : "pc");
    const struct symbol *symbol = symbol_at(&target->board.program, location);
    if (!symbol)
        return format_text("0x%" PRIx32, location);
    if (symbol->address == location)
        return copy_text(symbol->name);
    return format_text("%s+%" PRIu32, symbol->name, location - symbol->address);
}

char *describe_address(struct target *target, uint32_t pc)
{
    const char *function = target_origin(target, pc).function;
    return format_text("0x%" PRIx32 "%s%s", pc, function ? " in " : "", function ? function : "");
}

struct event event_at(struct target *target, uint64_t cycle, uint32_t pc, char *action)
{
    return (struct event){cycle, pc, target_origin(target, pc), .action = action};
}

void event_set_difference(struct event *event, const struct target *target,
                          const struct difference *difference)
{
    if (!difference->size)
        return;
    int digits = 2 * (int)difference->size;
    event->place = describe_place(target, difference->victim, difference->location);
    event->golden = format_text("0x%0*" PRIx64, digits, difference->golden);
    event->faulty = format_text("0x%0*" PRIx64, digits, difference->faulty);
}

unsigned victim_size(const struct target *target, enum victim victim, uint32_t location)
{
    if (victim == VICTIM_REGISTER && location >= X_REGISTERS)
        return target->board.isa & EXTENSION_D ? 8 : 4;
    return victim == VICTIM_BYTE ? 1 : 4;
}
