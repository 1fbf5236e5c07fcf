#include "worker/models/arrays/pipeline.h"

enum { INSTRUCTIONS_A_BEAT = 1 << 16, NO_BLOCK = -1 };

struct pipeline {
    struct core core;
    struct machine machine;
    unsigned pc_shift;    /* the bits of pc that are always zero */
    uint32_t next_pc;     /* if control goes straight on */
    int64_t fetched;      /* the block in the fetch buffer */
    uint32_t history;     /* of branches; the latest is the lowest bit */
    uint32_t top;         /* of the return-address stack, which wraps around */
    uint32_t last_target; /* of an indirect jump */
};

/* References go by the blocks of the first cache on their way. */
static unsigned block_shift(const struct blueprint *blueprint, enum array first)
{
    return blueprint
        ->shapes[blueprint_has(blueprint, first) || !blueprint_has(blueprint, ARRAY_L2) ? first
                                                                                        : ARRAY_L2]
        .block_shift;
}

static void fetch(struct pipeline *pipeline, uint32_t pc, unsigned length)
{
    unsigned shift = block_shift(pipeline->core.blueprint, ARRAY_L1I);
    if (pc != pipeline->next_pc)
        pipeline->fetched = NO_BLOCK;
    pipeline->next_pc = pc + length;
    for (uint32_t block = pc >> shift; block <= (pc + length - 1) >> shift; block++)
        if (block != pipeline->fetched) {
            core_refer(&pipeline->core, ARRAY_L1I, block << shift);
            pipeline->fetched = block;
        }
}

static void load_or_store(struct pipeline *pipeline, uint32_t address, unsigned size)
{
    if (board_device_at(pipeline->machine.board, address) != DEVICE_COUNT)
        return;
    unsigned shift = block_shift(pipeline->core.blueprint, ARRAY_L1D);
    for (uint32_t block = address >> shift; block <= (address + size - 1) >> shift; block++)
        core_refer(&pipeline->core, ARRAY_L1D, block << shift);
}

static void branch(struct pipeline *pipeline, uint32_t pc, bool taken)
{
    const struct blueprint *blueprint = pipeline->core.blueprint;
    uint32_t entries = blueprint->shapes[ARRAY_GSHARE].entries;
    if (entries)
        core_step(&pipeline->core, ARRAY_GSHARE,
                  (pc >> pipeline->pc_shift ^ pipeline->history) & (entries - 1), taken);
    else
        pipeline->core.counts.unpredicted += taken;
    pipeline->history = (pipeline->history << 1 | taken) & ((1U << blueprint->history) - 1);
}

/* Calls and returns are told by their registers, as the ISA's manual advises. */
static bool is_link(unsigned number)
{
    return number == REG_RA || number == REG_T0;
}

static void jump_indirectly(struct pipeline *pipeline, const struct instruction *instruction,
                            uint32_t pc, uint32_t target)
{
    struct core *core = &pipeline->core;
    uint32_t depth = core->blueprint->shapes[ARRAY_RAS].entries,
             entries = core->blueprint->shapes[ARRAY_IJUMP].entries;
    if (depth && is_link(instruction->rs1) && instruction->rs1 != instruction->rd) {
        pipeline->top = (pipeline->top + depth - 1) % depth;
        core_step(core, ARRAY_RAS, pipeline->top, target >> 1);
    } else if (entries) {
        /* The shift keeps a jump near its last target from always having the same entry. */
        uint32_t path = pc >> pipeline->pc_shift ^ pipeline->last_target >> pipeline->pc_shift << 1;
        core_step(core, ARRAY_IJUMP, path % entries, target >> 1);
        pipeline->last_target = target;
    } else {
        core->counts.unpredicted++;
    }
}

static void call(struct pipeline *pipeline)
{
    uint32_t depth = pipeline->core.blueprint->shapes[ARRAY_RAS].entries;
    if (!depth)
        return;
    core_step(&pipeline->core, ARRAY_RAS, pipeline->top, pipeline->next_pc >> 1 | EVENT_PUSH);
    pipeline->top = (pipeline->top + 1) % depth;
}

/* `a` and `b` are what rs1 and rs2 held. The next pc tells nothing: an interrupt may have come. */
static void retire(struct pipeline *pipeline, const struct instruction *instruction, uint32_t pc,
                   uint32_t a, uint32_t b)
{
    enum format format = encodings[instruction->op].format;
    if (format == FORMAT_ATOMIC || format == FORMAT_RESERVE)
        load_or_store(pipeline, a, 4);
    else if (access_shapes[instruction->op].size)
        load_or_store(pipeline, a + instruction->immediate, access_shapes[instruction->op].size);
    switch (instruction->op) {
#define BRANCH(id, ...)                          \
    case OP_##id:                                \
        branch(pipeline, pc, branch_##id(a, b)); \
        return;
#include "worker/models/riscv/instructions.def"
    case OP_JALR:
        jump_indirectly(pipeline, instruction, pc, (a + instruction->immediate) & ~1U);
        break;
    case OP_JAL:
        break;
    default:
        return;
    }
    if (is_link(instruction->rd))
        call(pipeline);
}

static void step(struct pipeline *pipeline)
{
    struct machine *machine = &pipeline->machine;
    uint32_t pc = machine->hart.pc;
    struct instruction instruction = machine_fetch(machine, pc);
    uint32_t a = (uint32_t)hart_register(&machine->hart, instruction.rs1),
             b = (uint32_t)hart_register(&machine->hart, instruction.rs2);
    if (instruction.op != OP_NONE)
        fetch(pipeline, pc, instruction.length);
    if (machine_execute(machine, &instruction, (unsigned)map_get(&machine->board->marks, pc)))
        retire(pipeline, &instruction, pc, a, b);
    else if (machine->hart.pc == pc) /* it waits, and is still in the buffer */
        pipeline->next_pc = pc;
}

bool pipeline_run(const struct target *host, const struct blueprint *blueprint,
                  const struct fault_map *map, const struct listener *listener,
                  struct counts *counts, const struct pulse *pulse)
{
    struct pipeline pipeline = {.pc_shift = count_bits(host->board.pc_alignment),
                                .fetched = NO_BLOCK};
    core_init(&pipeline.core, blueprint, map, listener);
    target_start(host, &pipeline.machine);
    const struct hart *hart = &pipeline.machine.hart;
    while (hart->stop == RUNNING && (hart->cycle % INSTRUCTIONS_A_BEAT || pulse_beat(pulse)))
        step(&pipeline);
    bool ended = hart->stop != RUNNING;
    *counts = pipeline.core.counts;
    counts->instructions = hart->cycle;
    machine_finish(&pipeline.machine);
    core_finish(&pipeline.core);
    return ended;
}
