#include "worker/models/cpu/native/templates.h"

#include "worker/models/cpu/machine/fpu.h"
#include "worker/models/cpu/native/hardware.h"

enum { SIGNED_A = 1, SIGNED_B = 2, REMAINDER = 4 };

typedef void writer(struct draft_code *draft, const struct step *step, unsigned variant);

static void move(struct draft_code *draft, unsigned host, struct x86_operand from)
{
    if (from.memory || from.base != host)
        x86_emit(&draft->out, X86_LOAD, host, from);
}

/* The host register that has a guest's value: its own, or else the scratch register. */
static unsigned fetch(struct draft_code *draft, unsigned guest, unsigned scratch)
{
    if (draft->hosts[guest] != RAX)
        return draft->hosts[guest];
    move(draft, scratch, draft_slot(guest));
    return scratch;
}

static void deliver(struct draft_code *draft, unsigned guest, unsigned host)
{
    if (draft->hosts[guest] == RAX)
        x86_emit(&draft->out, X86_STORE, host, draft_slot(guest));
    else
        move(draft, draft->hosts[guest], x86_direct(host));
}

static void exit_if(struct draft_code *draft, enum x86_condition condition, const struct step *step)
{
    draft_jump(draft, condition,
               (struct loose_end){END_EXIT, .pc = step->pc, .refund = step->rest});
}

static bool has_constant(const struct step *step)
{
    return encodings[step->shortcut].format != FORMAT_REGISTER &&
           encodings[step->shortcut].format != FORMAT_COMPARE;
}

/* Puts rs1 plus a constant in a host register. */
static void add_constant(struct draft_code *draft, unsigned host, unsigned guest, uint32_t constant)
{
    if (!guest)
        x86_constant(&draft->out, x86_direct(host), constant);
    else if (!constant)
        move(draft, host, draft_home(draft, guest));
    else
        x86_emit(&draft->out, X86_LEA, host, x86_at(fetch(draft, guest, host), constant));
}

static void write_add_constant(struct draft_code *draft, const struct step *step, unsigned variant)
{
    (void)variant;
    const struct instruction *it = &step->instruction;
    add_constant(draft, draft->hosts[it->rd], it->rs1, it->immediate);
    deliver(draft, it->rd, draft->hosts[it->rd]);
}

/* The variant is an enum x86_arithmetic, or X86_IMUL. */
static void write_arithmetic(struct draft_code *draft, const struct step *step, unsigned variant)
{
    const struct instruction *it = &step->instruction;
    bool constant = has_constant(step),
         swap = !constant && variant != X86_SUB && (it->rd == it->rs2 || !it->rs1);
    unsigned a = swap ? it->rs2 : it->rs1, b = swap ? it->rs1 : it->rs2;
    unsigned result = it->rd == b && a != b ? RAX : draft->hosts[it->rd];
    if (variant == X86_ADD && it->rd != a && draft->hosts[a] != RAX && draft->hosts[b] != RAX) {
        x86_emit(&draft->out, X86_LEA, result, x86_indexed(draft->hosts[a], draft->hosts[b], 0, 0));
    } else {
        add_constant(draft, result, a, 0);
        if (constant)
            x86_arithmetic_constant(&draft->out, variant, 0, x86_direct(result), it->immediate);
        else if (variant == X86_IMUL)
            x86_emit(&draft->out, X86_IMUL, result, draft_home(draft, b));
        else if (b || variant == X86_AND)
            x86_arithmetic(&draft->out, variant, 0, result, draft_home(draft, b));
    }
    deliver(draft, it->rd, result);
}

static void write_shift(struct draft_code *draft, const struct step *step, unsigned variant)
{
    const struct instruction *it = &step->instruction;
    unsigned result = draft->hosts[it->rd];
    if (has_constant(step)) {
        move(draft, result, draft_home(draft, it->rs1));
        x86_shift_constant(&draft->out, variant, 0, result, it->immediate & 31);
    } else {
        x86_shift_by(&draft->out, variant, result, draft_home(draft, it->rs1),
                     fetch(draft, it->rs2, RDX));
    }
    deliver(draft, it->rd, result);
}

static void compare(struct draft_code *draft, const struct step *step)
{
    const struct instruction *it = &step->instruction;
    if (has_constant(step) || !it->rs2)
        x86_arithmetic_constant(&draft->out, X86_CMP, 0, draft_home(draft, it->rs1),
                                has_constant(step) ? it->immediate : 0);
    else
        x86_arithmetic(&draft->out, X86_CMP, 0, fetch(draft, it->rs1, RDX),
                       draft_home(draft, it->rs2));
}

static void write_set(struct draft_code *draft, const struct step *step, unsigned variant)
{
    x86_arithmetic(&draft->out, X86_XOR, 0, RAX, x86_direct(RAX));
    compare(draft, step);
    x86_set_al(&draft->out, variant);
    deliver(draft, step->instruction.rd, RAX);
}

static void write_high_product(struct draft_code *draft, const struct step *step, unsigned variant)
{
    const struct instruction *it = &step->instruction;
    x86_emit(&draft->out, variant & SIGNED_A ? X86_SIGN_EXTEND_32 : X86_LOAD, RAX,
             draft_home(draft, it->rs1));
    x86_emit(&draft->out, variant & SIGNED_B ? X86_SIGN_EXTEND_32 : X86_LOAD, RDX,
             draft_home(draft, it->rs2));
    x86_emit(&draft->out, X86_64 | X86_IMUL, RAX, x86_direct(RDX));
    x86_shift_constant(&draft->out, X86_SHR, X86_64, RAX, 32);
    deliver(draft, it->rd, RAX);
}

static void write_division(struct draft_code *draft, const struct step *step, unsigned variant)
{
    const struct instruction *it = &step->instruction;
    add_constant(draft, RAX, it->rs2, 1); /* the host can trap on 0 and -1 */
    x86_arithmetic_constant(&draft->out, X86_CMP, 0, x86_direct(RAX), 1);
    exit_if(draft, X86_BELOW_OR_EQUAL, step);
    move(draft, RAX, draft_home(draft, it->rs1));
    x86_divide(&draft->out, variant & SIGNED_A, draft_home(draft, it->rs2));
    deliver(draft, it->rd, variant & REMAINDER ? RDX : RAX);
}

static void write_branch(struct draft_code *draft, const struct step *step, unsigned variant)
{
    if (variant != X86_ALWAYS)
        compare(draft, step);
    else if (step->instruction.rd)
        x86_constant(&draft->out, draft_home(draft, step->instruction.rd),
                     step->pc + step->instruction.length);
    draft_jump(draft, variant,
               (struct loose_end){END_BLOCK, .pc = step->pc + step->instruction.immediate});
}

static void write_indirect_jump(struct draft_code *draft, const struct step *step, unsigned variant)
{
    (void)variant;
    struct buffer *out = &draft->out;
    const struct instruction *it = &step->instruction;
    const struct translation *translation = draft->translation;
    const struct region *region =
        memory_map_region(&translation->code->machine->board->map, step->pc, 1, ACCESS_EXECUTE);
    uint32_t start = region->start & ~1U;
    add_constant(draft, RDX, it->rs1, it->immediate - start);
    x86_arithmetic_constant(out, X86_CMP, 0, x86_direct(RDX), region->size);
    exit_if(draft, X86_NOT_BELOW, step);
    x86_shift_constant(out, X86_SHR, 0, RDX, 1);
    x86_pointer(out, RAX, (uintptr_t)&translation->blocks[region->offset / 2]);
    x86_emit(out, X86_64 | X86_LOAD, RAX, x86_indexed(RAX, RDX, 3, 0));
    x86_emit(out, X86_64 | X86_TEST, RAX, x86_direct(RAX));
    exit_if(draft, X86_EQUAL, step);
    if (it->rd)
        x86_constant(out, draft_home(draft, it->rd), step->pc + it->length);
    x86_jump_register(out, RAX);
}

/* Checks that an access is plain, and for a store that its line is open. Returns where it goes. */
static struct x86_operand reach(struct draft_code *draft, const struct step *step)
{
    struct buffer *out = &draft->out;
    const struct code *code = draft->translation->code;
    const struct memory *memory = &code->machine->memory;
    struct access_shape shape = access_shapes[step->shortcut];
    struct window window = (shape.writes ? code->writable : code->readable)[step->region];
    /* From an aligned start, so that the low bits of the distance are those of the address. */
    uint32_t skipped = -window.start % 8, lost = skipped + (shape.size > 4 ? 4 : 0);
    uint32_t start = window.start + skipped, span = window.span > lost ? window.span - lost : 0;
    struct loose_end detour = draft_detour(draft, step);
    detour.bias = start + window.to_offset;
    size_t first = draft->ends.count;

    add_constant(draft, RAX, step->instruction.rs1, step->instruction.immediate - start);
    x86_arithmetic_constant(out, X86_CMP, 0, x86_direct(RAX), span);
    draft_jump(draft, X86_NOT_BELOW, detour);
    if (shape.writes && shape.size > 1) {
        x86_test_al(out, (uint8_t)(shape.size - 1));
        draft_jump(draft, X86_NOT_EQUAL, detour);
    }
    if (shape.writes) {
        x86_emit(out, X86_LEA, RDX, x86_at(RAX, detour.bias));
        x86_shift_constant(out, X86_SHR, 0, RDX, LINE_SHIFT);
        x86_emit(out, X86_ZERO_EXTEND_8, RDX,
                 x86_indexed(HOST_MEMORY, RDX, 0, (uint32_t)(memory->marks - memory->bytes)));
        x86_emit(out, X86_COMPARE_BYTE, RDX,
                 x86_at(HOST_MACHINE, offsetof(struct machine, memory.depth)));
        draft_jump(draft, X86_NOT_EQUAL, detour);
    }
    draft_rejoin(draft, first);
    return x86_indexed(HOST_MEMORY, RAX, 0, detour.bias);
}

static void call_helper(struct draft_code *draft, const struct step *step)
{
    x86_constant(&draft->out, x86_direct(RDX), draft_detour(draft, step).step);
    x86_jump(&draft->out, X86_CALL, draft->helper);
    x86_emit(&draft->out, X86_TEST, RAX, x86_direct(RAX));
    exit_if(draft, X86_EQUAL, step);
}

static void call_for_float(struct draft_code *draft, const struct step *step)
{
    const struct instruction *it = &step->instruction;
    if (it->rs1 < X_REGISTERS && draft->hosts[it->rs1] != RAX)
        x86_emit(&draft->out, X86_STORE, draft->hosts[it->rs1], draft_slot(it->rs1));
    call_helper(draft, step);
    if (it->rd < X_REGISTERS && draft->hosts[it->rd] != RAX)
        move(draft, draft->hosts[it->rd], draft_slot(it->rd));
}

static void write_float(struct draft_code *draft, const struct step *step, unsigned variant)
{
    (void)variant;
    if (!hardware_write(draft, step))
        call_for_float(draft, step);
}

void template_write_detour(struct draft_code *draft, const struct loose_end *end)
{
    const struct step *step = &draft->translation->steps.items[end->step];
    if (access_shapes[step->shortcut].size) {
        add_constant(draft, RAX, step->instruction.rs1, step->instruction.immediate);
        call_helper(draft, step);
        x86_emit(&draft->out, X86_LOAD, RAX, x86_direct(RAX));
        x86_arithmetic_constant(&draft->out, X86_SUB, X86_64, x86_direct(RAX), end->bias);
    } else {
        call_for_float(draft, step);
    }
    x86_jump(&draft->out, X86_ALWAYS, end->retry);
}

static void write_load(struct draft_code *draft, const struct step *step, unsigned variant)
{
    (void)variant;
    struct access_shape shape = access_shapes[step->shortcut];
    unsigned opcode = shape.size == 4 ? X86_LOAD
                                      : (shape.is_signed ? X86_SIGN_EXTEND_8 : X86_ZERO_EXTEND_8) +
                                            shape.size / 2U;
    unsigned rd = step->instruction.rd;
    x86_emit(&draft->out, opcode, draft->hosts[rd], reach(draft, step));
    deliver(draft, rd, draft->hosts[rd]);
}

static void write_store(struct draft_code *draft, const struct step *step, unsigned variant)
{
    (void)variant;
    unsigned size = access_shapes[step->shortcut].size;
    struct x86_operand place = reach(draft, step);
    x86_emit(&draft->out,
             size == 1   ? X86_STORE_BYTE
             : size == 2 ? X86_16 | X86_STORE
                         : X86_STORE,
             fetch(draft, step->instruction.rs2, RDX), place);
}

static void write_float_access(struct draft_code *draft, const struct step *step, unsigned variant)
{
    (void)variant;
    struct buffer *out = &draft->out;
    struct access_shape shape = access_shapes[step->shortcut];
    unsigned width = shape.size == 8 ? X86_64 : 0,
             number = shape.writes ? step->instruction.rs2 : step->instruction.rd;
    struct x86_operand slot = draft_float_slot(number, 0);
    move(draft, RAX, x86_at(HOST_MACHINE, offsetof(struct machine, hart.csrs.mstatus)));
    x86_arithmetic_constant(out, X86_AND, 0, x86_direct(RAX), MSTATUS_FS);
    x86_arithmetic_constant(out, X86_CMP, 0, x86_direct(RAX), shape.writes ? 0 : MSTATUS_FS);
    exit_if(draft, shape.writes ? X86_EQUAL : X86_NOT_EQUAL, step);
    struct x86_operand place = reach(draft, step);
    x86_emit(out, width | X86_LOAD, RDX, shape.writes ? slot : place);
    if (shape.writes) {
        x86_emit(out, width | X86_STORE, RDX, place);
        return;
    }
    x86_pointer(out, RAX, fpu_loaded(draft->translation->code->machine, 0, shape.size));
    x86_arithmetic(out, X86_OR, X86_64, RDX, x86_direct(RAX));
    x86_emit(out, X86_64 | X86_STORE, RDX, slot);
}

static const struct {
    writer *write;
    unsigned variant;
} templates[OP_COUNT] = {
    [OP_LUI] = {write_add_constant},
    [OP_AUIPC] = {write_add_constant},
    [OP_ADDI] = {write_add_constant},
    [OP_SLTI] = {write_set, X86_LESS},
    [OP_SLTIU] = {write_set, X86_BELOW},
    [OP_XORI] = {write_arithmetic, X86_XOR},
    [OP_ORI] = {write_arithmetic, X86_OR},
    [OP_ANDI] = {write_arithmetic, X86_AND},
    [OP_SLLI] = {write_shift, X86_SHL},
    [OP_SRLI] = {write_shift, X86_SHR},
    [OP_SRAI] = {write_shift, X86_SAR},
    [OP_ADD] = {write_arithmetic, X86_ADD},
    [OP_SUB] = {write_arithmetic, X86_SUB},
    [OP_SLL] = {write_shift, X86_SHL},
    [OP_SLT] = {write_set, X86_LESS},
    [OP_SLTU] = {write_set, X86_BELOW},
    [OP_XOR] = {write_arithmetic, X86_XOR},
    [OP_SRL] = {write_shift, X86_SHR},
    [OP_SRA] = {write_shift, X86_SAR},
    [OP_OR] = {write_arithmetic, X86_OR},
    [OP_AND] = {write_arithmetic, X86_AND},
    [OP_MUL] = {write_arithmetic, X86_IMUL},
    [OP_MULH] = {write_high_product, SIGNED_A | SIGNED_B},
    [OP_MULHSU] = {write_high_product, SIGNED_A},
    [OP_MULHU] = {write_high_product},
    [OP_DIV] = {write_division, SIGNED_A},
    [OP_DIVU] = {write_division},
    [OP_REM] = {write_division, SIGNED_A | REMAINDER},
    [OP_REMU] = {write_division, REMAINDER},
    [OP_BEQ] = {write_branch, X86_EQUAL},
    [OP_BNE] = {write_branch, X86_NOT_EQUAL},
    [OP_BLT] = {write_branch, X86_LESS},
    [OP_BGE] = {write_branch, X86_NOT_LESS},
    [OP_BLTU] = {write_branch, X86_BELOW},
    [OP_BGEU] = {write_branch, X86_NOT_BELOW},
    [OP_JAL] = {write_branch, X86_ALWAYS},
    [OP_JALR] = {write_indirect_jump},
#define LOAD(id, ...) [OP_##id] = {write_load},
#define STORE(id, ...) [OP_##id] = {write_store},
#define FLOAT(id, ...) [OP_##id] = {write_float},
#define FLOAT_LOAD(id, ...) [OP_##id] = {write_float_access},
#define FLOAT_STORE FLOAT_LOAD
#include "worker/models/riscv/instructions.def"
};

bool template_exists(unsigned shortcut)
{
    return templates[shortcut].write || shortcut == SHORTCUT_NOTHING;
}

void template_write(struct draft_code *draft, const struct step *step)
{
    if (step->shortcut != SHORTCUT_NOTHING)
        templates[step->shortcut].write(draft, step, templates[step->shortcut].variant);
}
