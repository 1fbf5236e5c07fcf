#include "worker/models/cpu/interpreter.h"

#include "worker/models/cpu/machine/fpu.h"
#include "worker/models/cpu/machine/trap.h"

/* Every shortcut has a handler for each length. A constant step to the next entry keeps a load off
 * the chain that every instruction waits for. */
// clang-format off
#define HANDLERS(id, body) \
    id##_long: { enum { STEP = 2 }; body } \
    id##_short: { enum { STEP = 1 }; body }
#define LABELS(id) [2 * OP_##id] = &&id##_long, [2 * OP_##id + 1] = &&id##_short,
#define GO(next) \
    entry = (next); \
    if (__builtin_expect(--budget == 0, false)) \
        goto leave; \
    goto *handlers[entry->handler];
#define THIS entry->instruction
#define PC ((uint32_t)(entry - entries) * 2 + to_address)
#define TARGET (entry + ((int32_t)THIS.immediate >> 1))
#define PUT(offset, type, value) memory_store(&machine->memory, offset, sizeof(type), value);

/* Out of line, so that the handlers of integer instructions keep their host registers. */
#define FLOAT(id, ...) \
    static __attribute__((noinline)) bool shortcut_##id(struct machine *machine, const struct instruction *instruction) \
    { \
        return fpu_shortcut(machine, instruction, float_##id); \
    }
#include "worker/models/riscv/instructions.def"

/* Takes shortcuts for up to `allowed` cycles, and stops before an instruction that has none. */
static void take_shortcuts(struct code *code, uint64_t allowed)
{
    static const void *const handlers[256] = {
        [0 ... 2 * SHORTCUT_NEVER + 1] = &&leave,
#define COMPUTE(id, ...) LABELS(id)
#define BRANCH(id, ...) LABELS(id)
#define LOAD(id, ...) LABELS(id)
#define STORE(id, ...) LABELS(id)
#define FLOAT(id, ...) LABELS(id)
#define FLOAT_LOAD(id, ...) LABELS(id)
#define FLOAT_STORE(id, ...) LABELS(id)
#include "worker/models/riscv/instructions.def"
        LABELS(JAL) LABELS(JALR) LABELS(FENCE) LABELS(WFI)
    };
    struct machine *machine = code->machine;
    const struct region *region = memory_map_region(&machine->board->map, machine->hart.pc, 2, ACCESS_EXECUTE);
    if (!region || machine->hart.pc & machine->board->pc_alignment)
        return;

    struct entry *const entries = code->entries;
    uint32_t *const x = machine->hart.x;
    uint8_t *const bytes = machine->memory.bytes;
    const uint32_t to_address = region->start - region->offset;
    struct entry *entry = &entries[(machine->hart.pc - to_address) / 2];
    uint64_t budget = allowed;
    goto *handlers[entry->handler];

#define COMPUTE(id, mnemonic, extension, match, mask, format, meaning) HANDLERS(id, \
    x[THIS.rd] = compute_##id(x[THIS.rs1], second_operand(&THIS, FORMAT_##format, x)); \
    GO(entry + STEP))
#define BRANCH(id, ...) HANDLERS(id, \
    if (branch_##id(x[THIS.rs1], x[THIS.rs2])) { \
        GO(TARGET) \
    } \
    GO(entry + STEP))
#define LOAD(id, mnemonic, extension, match, mask, format, type) HANDLERS(id, \
    uint32_t offset = code_locate(code, code->readable, entry, x[THIS.rs1] + THIS.immediate); \
    if (offset == NOWHERE) \
        goto leave; \
    x[THIS.rd] = (uint32_t)(type)load_le(bytes + offset, sizeof(type)); \
    GO(entry + STEP))
#define STORE(id, mnemonic, extension, match, mask, format, type) HANDLERS(id, \
    uint32_t offset = code_locate(code, code->writable, entry, x[THIS.rs1] + THIS.immediate); \
    if (offset == NOWHERE) \
        goto leave; \
    PUT(offset, type, x[THIS.rs2]) \
    GO(entry + STEP))
#define FLOAT(id, mnemonic, extension, match, mask, format, meaning) HANDLERS(id, \
    if (!shortcut_##id(machine, &THIS)) \
        goto leave; \
    GO(entry + STEP))
#define FLOAT_LOAD(id, mnemonic, extension, match, mask, format, type) HANDLERS(id, \
    uint32_t offset = code_locate_float(code, code->readable, entry, x[THIS.rs1] + THIS.immediate, sizeof(type)); \
    if (offset == NOWHERE || !fpu_is_dirty(&machine->hart)) \
        goto leave; \
    machine->hart.f[THIS.rd - X_REGISTERS] = fpu_loaded(machine, load_le(bytes + offset, sizeof(type)), sizeof(type)); \
    GO(entry + STEP))
#define FLOAT_STORE(id, mnemonic, extension, match, mask, format, type) HANDLERS(id, \
    uint32_t offset = code_locate_float(code, code->writable, entry, x[THIS.rs1] + THIS.immediate, sizeof(type)); \
    if (offset == NOWHERE || !hart_has_float(&machine->hart)) \
        goto leave; \
    PUT(offset, type, machine->hart.f[THIS.rs2 - X_REGISTERS]) \
    GO(entry + STEP))
#include "worker/models/riscv/instructions.def"

    HANDLERS(JAL,
        x[THIS.rd] = PC + 2 * STEP;
        x[0] = 0;
        GO(TARGET))
    HANDLERS(JALR,
        uint32_t target = (x[THIS.rs1] + THIS.immediate) & ~1U;
        if (target - region->start >= region->size || target & machine->board->pc_alignment)
            goto leave;
        x[THIS.rd] = PC + 2 * STEP;
        x[0] = 0;
        GO(&entries[(target - to_address) / 2]))
    HANDLERS(FENCE, GO(entry + STEP))
    HANDLERS(WFI, goto leave;)

leave:
    machine->hart.pc = PC;
    machine->hart.cycle += allowed - budget;
    if (entry->shortcut == OP_WFI)
        trap_sleep(&machine->hart, machine->hart.cycle + budget);
}
// clang-format on

void interpreter_glide(struct code *code, uint64_t until)
{
    const struct hart *hart = &code->machine->hart;
    if (hart->cycle < hart->next_event)
        take_shortcuts(code, hart_horizon(hart, until) - hart->cycle);
}

void interpreter_run(struct code *code, uint64_t until)
{
    struct hart *hart = &code->machine->hart;
    while (hart->stop == RUNNING && hart->cycle < until) {
        interpreter_glide(code, until);
        if (hart->cycle < until)
            code_execute(code, code_at(code, hart->pc));
    }
}
