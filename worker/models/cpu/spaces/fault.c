#include "worker/models/cpu/spaces/fault.h"

#include <assert.h>

#include "common/word.h"
#include "worker/models/riscv/groups.h"
#include "worker/models/riscv/isa.h"

const char *const space_names[] = {"registers",    "memory", "results", "pc",
                                   "fp-registers", "code",   "skip",    NULL};
const char *const pattern_names[] = {"single-bit", "double-bit", "byte-burst", "random",
                                     "zero",       "stuck-at-0", "stuck-at-1", NULL};

bool fault_can_hit_register(unsigned isa, unsigned number)
{
    if (number >= X_REGISTERS)
        return isa & EXTENSION_F;
    return number > 0 && number < (isa & EXTENSION_E ? X_REGISTERS / 2 : X_REGISTERS);
}

void fault_model_init(struct fault_model *model, unsigned isa, const json_t *settings)
{
    const char *name = setting_text(settings, "faults.pattern");
    int pattern = name ? choice_index(pattern_names, name) : PATTERN_SINGLE_BIT;
    assert(pattern >= 0);
    *model = (struct fault_model){
        .pattern = (enum pattern)pattern,
        .float_width = isa & EXTENSION_D   ? 64
                       : isa & EXTENSION_F ? 32
                                           : 0,
        .seed = setting_integer(settings, "sampling.seed"),
    };
}

bool fault_model_check(const struct fault_model *model, enum space_kind space, struct error *error)
{
    const char *pattern = pattern_names[model->pattern];
    if (space == SPACE_FP_REGISTERS && !model->float_width)
        return bad_input(error,
                         "faults.spaces: there are no fp-registers, as the machine lacks the "
                         "F extension; see machine.isa");
    if (space == SPACE_SKIP && model->pattern != PATTERN_SINGLE_BIT)
        return bad_input(error,
                         "faults.pattern: %s means nothing in the space skip, which changes no "
                         "bits; give skip a campaign without a pattern",
                         pattern);
    if (space_is_paired(model, space) && model->pattern != PATTERN_SINGLE_BIT)
        return bad_input(error,
                         "faults.pattern: %s means nothing in the space results once faults.pairs "
                         "or faults.rates chooses its manifestations",
                         pattern);
    if (space == SPACE_RESULTS && pattern_is_permanent(model->pattern))
        return bad_input(error,
                         "faults.pattern: %s means nothing in the space results, whose faults "
                         "belong to one instruction; use the space registers",
                         pattern);
    return true;
}

static unsigned width_of(const struct fault_model *model, enum space_kind space)
{
    return space == SPACE_FP_REGISTERS          ? model->float_width
           : space_victim(space) == VICTIM_BYTE ? 8
           : space == SPACE_SKIP                ? 1
                                                : 32;
}

const char *fault_lacks_rate(const struct fault_model *model, enum space_kind space)
{
    if (pattern_is_permanent(model->pattern))
        return "a stuck bit is a lasting defect, which strikes in no particular cycle";
    if (space == SPACE_RESULTS)
        return "its faults arise in the logic of an instruction, not in a stored bit";
    if (space == SPACE_SKIP)
        return "a skipped instruction is no flip of a stored bit";
    if (model->pattern != PATTERN_SINGLE_BIT)
        return "the rate counts flips of single bits, and this pattern changes several at once";
    return NULL;
}

unsigned fault_count(const struct fault_model *model, enum space_kind space)
{
    unsigned width = width_of(model, space);
    switch (model->pattern) {
    case PATTERN_DOUBLE_BIT:
        return width - 1;
    case PATTERN_BYTE_BURST:
        return width / 8;
    case PATTERN_RANDOM:
        return RANDOM_VALUES;
    case PATTERN_ZERO:
        return 1;
    default:
        return width;
    }
}

/* Bits flip in one half of a double, which the seed picks. */
static struct fault paired_fault(uint64_t seed, uint64_t cycle, unsigned destination, unsigned bit)
{
    struct corruption corruption = manifestation_corruption(
        (enum manifestation)(bit / WORD_BITS), seed, cycle, destination, bit % WORD_BITS);
    struct fault fault = {cycle + 1, VICTIM_REGISTER, destination_register(destination),
                          corruption.keep, corruption.flip};
    if (destination == DESTINATION_PC) {
        fault.victim = VICTIM_PC;
        fault.location = 0;
    }
    if (destination < DESTINATION_DOUBLE || destination == DESTINATION_PC) {
        fault.keep |= ~low_bits(32);
        fault.flip &= low_bits(32);
    } else if (fault.keep && random_result(seed, cycle, destination, bit) & 1) {
        fault.flip <<= 32;
    }
    return fault;
}

struct fault fault_at(const struct fault_model *model, enum space_kind space, uint64_t cycle,
                      uint64_t location, unsigned bit)
{
    if (space_is_paired(model, space))
        return paired_fault(model->seed, cycle, (unsigned)location, bit);
    assert(bit < fault_count(model, space));
    struct fault fault = {
        .cycle = cycle + (space == SPACE_RESULTS),
        .victim = space_victim(space),
        .location = (uint32_t)location + space_first_register(space),
        .keep = UINT64_MAX,
        .flip = (uint64_t)1 << bit,
        .permanent = pattern_is_permanent(model->pattern),
    };
    assert(fault.victim != VICTIM_REGISTER || (fault.location && location < X_REGISTERS));
    switch (model->pattern) {
    case PATTERN_SINGLE_BIT:
        break;
    case PATTERN_DOUBLE_BIT:
        fault.flip = (uint64_t)3 << bit;
        break;
    case PATTERN_BYTE_BURST:
        fault.flip = (uint64_t)UINT8_MAX << 8 * bit;
        break;
    case PATTERN_RANDOM:
        fault.keep = 0;
        fault.flip =
            random_result(model->seed, cycle, location, bit) & low_bits(width_of(model, space));
        break;
    case PATTERN_ZERO:
        fault.keep = fault.flip = 0;
        break;
    case PATTERN_STUCK_AT_0:
        fault.keep = ~fault.flip;
        fault.flip = 0;
        break;
    case PATTERN_STUCK_AT_1:
        fault.keep = ~fault.flip;
        break;
    }
    return fault;
}

uint64_t fault_victim_value(const struct fault *fault, const struct machine *machine)
{
    uint64_t value = machine->hart.pc;
    if (fault->victim == VICTIM_REGISTER)
        value = hart_register(&machine->hart, fault->location);
    else if (fault->victim == VICTIM_BYTE)
        memory_read(&machine->memory, fault->location, 1, ACCESS_ANY, &value);
    return value;
}

void fault_strike(const struct fault *fault, struct machine *machine)
{
    if (!fault_is_due(fault, machine))
        return;
    uint64_t old = fault_victim_value(fault, machine), value = fault_corrupt(fault, old);
    if (fault->victim == VICTIM_REGISTER)
        hart_set_register(&machine->hart, fault->location, value);
    else if (fault->victim == VICTIM_BYTE && value != old)
        memory_write(&machine->memory, fault->location, 1, ACCESS_ANY, value);
    else if (fault->victim == VICTIM_PC)
        machine->hart.pc = (uint32_t)value;
}

/* A skipped instruction becomes one that does nothing. The machine still arrives at its address,
 * and where the fetch fails there is nothing to skip. */
static void skip(struct machine *machine)
{
    struct instruction instruction = machine_fetch(machine, machine->hart.pc);
    if (instruction.op != OP_NONE)
        instruction = (struct instruction){.op = OP_FENCE, .length = instruction.length};
    machine_execute(machine, &instruction,
                    (unsigned)map_get(&machine->board->marks, machine->hart.pc));
}

bool fault_execute(const struct fault *fault, struct machine *machine, uint64_t cycle_limit)
{
    if (machine->hart.cycle >= cycle_limit)
        machine_expire(machine);
    else if (fault->victim == VICTIM_STEP && fault_is_due(fault, machine))
        skip(machine);
    else
        return machine_step(machine);
    return false;
}

void fault_step(const struct fault *fault, struct machine *machine, uint64_t cycle_limit)
{
    fault_strike(fault, machine);
    fault_execute(fault, machine, cycle_limit);
}
