#include "tests/support/definition.h"

#include <assert.h>
#include <stdlib.h>

#include "tests/support/image.h"
#include "worker/models/cpu/target.h"
#include "worker/models/riscv/isa.h"

/* A selective campaign drops the cycles of the first GAP bytes in every STRIDE of its code. */
enum { STRIDE = 40, GAP = 8, GAPS = 64 };

static bool selects_pc(uint32_t pc)
{
    return (pc - TEXT_START) % STRIDE >= GAP || pc - TEXT_START >= GAPS * STRIDE;
}

static bool selects_byte(uint32_t address)
{
    return address - (TEXT_START + 9) < 150 ||
           (address - (DATA_START + 2) < 25 && address - (DATA_START + 5) >= 4);
}

static bool selects_register(unsigned number)
{
    return number != 2 && number != 6 && number != 11 && number != X_REGISTERS + 1;
}

static json_t *range(uint32_t start, uint32_t size)
{
    return json_pack("{sI sI}", "start", (json_int_t)start, "size", (json_int_t)size);
}

static unsigned isa_of(const struct definition *definition)
{
    unsigned isa = 0;
    struct error error;
    bool supported = isa_parse(definition->recipe.isa, &isa, &error);
    assert(supported);
    (void)supported;
    return isa;
}

static json_t *exclusions(const struct definition *definition)
{
    json_t *registers = json_pack("[sss]", "sp", "t1", "x11"), *gaps = json_array();
    if (isa_of(definition) & EXTENSION_F)
        json_array_append_new(registers, json_string("ft1"));
    for (uint32_t i = 0; i < GAPS && !pattern_is_permanent(definition->pattern); i++)
        json_array_append_new(gaps, range(TEXT_START + i * STRIDE, GAP));
    return json_pack("{so so s[o]}", "registers", registers, "code_ranges", gaps, "ranges",
                     range(DATA_START + 5, 4));
}

bool definition_has_space(const struct definition *definition, enum space_kind space)
{
    return space == SPACE_FP_REGISTERS ? isa_of(definition) & EXTENSION_F
           : space == SPACE_SKIP       ? definition->pattern == PATTERN_SINGLE_BIT
           : space == SPACE_RESULTS    ? !pattern_is_permanent(definition->pattern)
                                       : true;
}

void definition_add_keys(const struct definition *definition, json_t *keys)
{
    json_t *spaces = json_array();
    for (enum space_kind space = 0; space < SPACE_KIND_COUNT; space++)
        if (definition_has_space(definition, space))
            json_array_append_new(spaces, json_string(space_names[space]));
    json_t *faults =
        json_pack("{so ss}", "spaces", spaces, "pattern", pattern_names[definition->pattern]);
    if (definition->selective)
        json_object_update_new(
            faults, json_pack("{s{s[oo]} so}", "include", "ranges", range(TEXT_START + 9, 150),
                              range(DATA_START + 2, 25), "exclude", exclusions(definition)));
    json_t *more = json_pack("{so s{sI}}", "faults", faults, "sampling", "seed",
                             (json_int_t)definition->recipe.seed);
    json_object_update_recursive(keys, more);
    json_decref(more);
}

unsigned definition_faults(const struct definition *definition, enum space_kind space)
{
    /* By pattern, for locations of 8, 32 and 64 bits. */
    static const unsigned counts[][3] = {
        [PATTERN_SINGLE_BIT] = {8, 32, 64}, [PATTERN_DOUBLE_BIT] = {7, 31, 63},
        [PATTERN_BYTE_BURST] = {1, 4, 8},   [PATTERN_RANDOM] = {32, 32, 32},
        [PATTERN_ZERO] = {1, 1, 1},         [PATTERN_STUCK_AT_0] = {8, 32, 64},
        [PATTERN_STUCK_AT_1] = {8, 32, 64},
    };
    if (space == SPACE_SKIP)
        return 1;
    if (space == SPACE_MEMORY || space == SPACE_CODE)
        return counts[definition->pattern][0];
    bool wide = space == SPACE_FP_REGISTERS && isa_of(definition) & EXTENSION_D;
    return counts[definition->pattern][wide ? 2 : 1];
}

typedef LIST(uint32_t) address_list;

struct trace {
    word_list steps;            /* in scope; the location is the register written */
    address_list data, fetched; /* as often as they were accessed */
};

static void note_bytes(void *context, uint32_t address, uint32_t size, bool write)
{
    address_list *bytes = context;
    (void)write;
    for (uint32_t i = 0; i < size; i++)
        *LIST_ADD(*bytes) = address + i;
}

static void ignore_register(void *context, unsigned number, bool write)
{
    (void)context, (void)number, (void)write;
}

static void step_through(const struct definition *definition, struct machine *machine,
                         struct trace *trace)
{
    const struct hart *hart = &machine->hart;
    uint32_t begin = program_symbol(&machine->board->program, "begin")->address;
    uint32_t end = program_symbol(&machine->board->program, "end")->address;
    bool window = definition->recipe.window, opened = !window, closed = false;
    while (hart->stop == RUNNING) {
        opened |= hart->pc == begin;
        closed |= window && hart->pc == end;
        bool chosen = opened && !closed && (!definition->selective || selects_pc(hart->pc));
        struct instruction instruction = machine_fetch(machine, hart->pc);
        note_bytes(&trace->fetched, hart->pc, instruction.length, false);
        uint64_t cycle = hart->cycle;
        bool completed = machine_step(machine);
        if (pattern_is_permanent(definition->pattern) ? cycle == 0 : chosen)
            *LIST_ADD(trace->steps) = (struct word){cycle, completed ? instruction.rd : 0};
    }
}

static struct trace trace_golden_run(const struct definition *definition, const struct rig *rig)
{
    struct trace trace = {0};
    struct machine machine;
    target_start(rig->subject.target, &machine);
    machine.observer = &(struct observer){note_bytes, ignore_register, &trace.data};
    step_through(definition, &machine, &trace);
    machine_finish(&machine);
    return trace;
}

static void add_every_cycle(word_list *moments, const struct trace *trace, uint32_t location)
{
    for (size_t i = 0; i < trace->steps.count; i++)
        *LIST_ADD(*moments) = (struct word){trace->steps.items[i].cycle, location};
}

static int ascending(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static void add_bytes(word_list *moments, const struct trace *trace, address_list bytes,
                      bool selective)
{
    if (bytes.count)
        qsort(bytes.items, bytes.count, sizeof(uint32_t), ascending);
    for (size_t i = 0; i < bytes.count; i++)
        if ((i == 0 || bytes.items[i] != bytes.items[i - 1]) &&
            (!selective || selects_byte(bytes.items[i])))
            add_every_cycle(moments, trace, bytes.items[i]);
}

word_list definition_moments(const struct definition *definition, struct rig *rig,
                             enum space_kind space)
{
    struct trace trace = trace_golden_run(definition, rig);
    bool all = !definition->selective;
    unsigned x_registers = isa_of(definition) & EXTENSION_E ? 16 : 32;
    word_list moments = {0};
    for (unsigned i = 1; space == SPACE_REGISTERS && i < x_registers; i++)
        if (all || selects_register(i))
            add_every_cycle(&moments, &trace, i);
    for (unsigned i = 0; space == SPACE_FP_REGISTERS && i < 32; i++)
        if (all || selects_register(X_REGISTERS + i))
            add_every_cycle(&moments, &trace, i);
    if (space == SPACE_MEMORY || space == SPACE_CODE)
        add_bytes(&moments, &trace, space == SPACE_CODE ? trace.fetched : trace.data, !all);
    for (size_t i = 0; space == SPACE_RESULTS && i < trace.steps.count; i++) {
        unsigned written = (unsigned)trace.steps.items[i].location;
        if (written > 0 && written < X_REGISTERS && (all || selects_register(written)))
            *LIST_ADD(moments) = trace.steps.items[i];
    }
    if (space == SPACE_PC || space == SPACE_SKIP)
        add_every_cycle(&moments, &trace, 0);
    free(trace.steps.items);
    free(trace.data.items);
    free(trace.fetched.items);
    return moments;
}
