#include "worker/models/cpu/native/hardware.h"

#include "worker/models/techniques.h"

enum { XMM0, XMM1 };
enum { MOVE_IN = 0x10, MOVE_OUT = 0x11, COMPARE = 0x2e, MOVE_TO_INTEGER = X86_VEX_66 | 0x7e };
enum form { NO_FORM, UNARY, BINARY, FUSED, COMPARISON, COPY };

#define BOTH(id, form, code) [OP_##id##_S] = {form, code, false}, [OP_##id##_D] = {form, code, true}

static const struct recipe {
    enum form form;
    uint8_t code; /* an opcode or a condition */
    bool is_double;
} recipes[OP_COUNT] = {
    BOTH(FSQRT, UNARY, 0x51),
    BOTH(FADD, BINARY, 0x58),
    BOTH(FMUL, BINARY, 0x59),
    BOTH(FSUB, BINARY, 0x5c),
    BOTH(FDIV, BINARY, 0x5e),
    BOTH(FMADD, FUSED, 0xa9),
    BOTH(FMSUB, FUSED, 0xab),
    BOTH(FNMSUB, FUSED, 0xad), /* x86 calls this one fnmadd, and the next fnmsub */
    BOTH(FNMADD, FUSED, 0xaf),
    BOTH(FEQ, COMPARISON, X86_EQUAL),
    BOTH(FLT, COMPARISON, X86_BELOW),
    BOTH(FLE, COMPARISON, X86_BELOW_OR_EQUAL),
    BOTH(FSGNJ, COPY, 0),
};

static bool host_has_unit(void)
{
#ifdef __x86_64__
    return widest_vectors() != VECTORS_PORTABLE && __builtin_cpu_supports("fma");
#else
    return false;
#endif
}

static void check_boxes(struct draft_code *draft, const struct step *step)
{
    const struct instruction *it = &step->instruction;
    x86_emit(&draft->out, X86_LOAD, RAX, draft_float_slot(it->rs1, 4));
    if (it->rs2)
        x86_arithmetic(&draft->out, X86_AND, 0, RAX, draft_float_slot(it->rs2, 4));
    if (it->rs3)
        x86_arithmetic(&draft->out, X86_AND, 0, RAX, draft_float_slot(it->rs3, 4));
    x86_arithmetic_constant(&draft->out, X86_CMP, 0, x86_direct(RAX), UINT32_MAX);
    draft_jump(draft, X86_NOT_EQUAL, draft_detour(draft, step));
}

/* The lowest exponent is left out too: a result may have been rounded up into it, and be tiny. */
static void check_normal(struct draft_code *draft, const struct step *step, bool is_double)
{
    uint32_t unit = is_double ? 1U << 21 : 1U << 24; /* of the exponent, in twice the top word */
    x86_vex(&draft->out, MOVE_TO_INTEGER | (is_double ? X86_64 : 0), XMM0, 0, x86_direct(RAX));
    if (is_double)
        x86_shift_constant(&draft->out, X86_SHR, X86_64, RAX, 32);
    x86_emit(&draft->out, X86_LEA, RAX, x86_indexed(RAX, RAX, 0, -(2 * unit)));
    x86_arithmetic_constant(&draft->out, X86_CMP, 0, x86_direct(RAX), -(3 * unit));
    draft_jump(draft, X86_NOT_BELOW, draft_detour(draft, step));
}

static void write_comparison(struct draft_code *draft, const struct step *step,
                             struct recipe recipe)
{
    const struct instruction *it = &step->instruction;
    x86_arithmetic(&draft->out, X86_XOR, 0, RAX, x86_direct(RAX));
    x86_vex(&draft->out, COMPARE | (recipe.is_double ? X86_VEX_66 : 0), XMM0, 0,
            draft_float_slot(it->rs2, 0));
    draft_jump(draft, X86_UNORDERED, draft_detour(draft, step));
    x86_set_al(&draft->out, recipe.code);
    x86_emit(&draft->out, X86_STORE, RAX, draft_home(draft, it->rd));
}

static void write_result(struct draft_code *draft, const struct step *step, struct recipe recipe,
                         bool boxed)
{
    const struct instruction *it = &step->instruction;
    unsigned scalar = recipe.is_double ? X86_VEX_F2 : X86_VEX_F3;
    if (recipe.form == FUSED) {
        x86_vex(&draft->out, scalar | MOVE_IN, XMM1, 0, draft_float_slot(it->rs2, 0));
        x86_vex(&draft->out,
                X86_VEX_0F38 | X86_VEX_66 | (recipe.is_double ? X86_64 : 0) | recipe.code, XMM0,
                XMM1, draft_float_slot(it->rs3, 0));
    } else if (recipe.form != COPY) {
        x86_vex(&draft->out, scalar | recipe.code, XMM0, XMM0,
                recipe.form == UNARY ? x86_direct(XMM0) : draft_float_slot(it->rs2, 0));
    }
    if (recipe.form != COPY)
        check_normal(draft, step, recipe.is_double);
    x86_vex(&draft->out, scalar | MOVE_OUT, XMM0, 0, draft_float_slot(it->rd, 0));
    if (boxed)
        x86_constant(&draft->out, draft_float_slot(it->rd, 4), UINT32_MAX);
}

bool hardware_write(struct draft_code *draft, const struct step *step)
{
    const struct instruction *it = &step->instruction;
    struct recipe recipe = recipes[step->shortcut];
    bool nearest = !format_operands[encodings[step->shortcut].format].rounds ||
                   it->immediate == ROUND_NEAREST_EVEN || it->immediate == ROUND_DYNAMIC;
    if (recipe.form == NO_FORM || !nearest || !it->rd ||
        (recipe.form == COPY && it->rs1 != it->rs2) || !host_has_unit())
        return false;
    bool boxed = !recipe.is_double && draft->translation->code->machine->board->isa & EXTENSION_D;
    size_t first = draft->ends.count;
    x86_arithmetic_constant(&draft->out, X86_CMP, 0, x86_at(RSP, 0), 0);
    draft_jump(draft, X86_EQUAL, draft_detour(draft, step));
    if (boxed)
        check_boxes(draft, step);
    x86_vex(&draft->out, (recipe.is_double ? X86_VEX_F2 : X86_VEX_F3) | MOVE_IN, XMM0, 0,
            draft_float_slot(it->rs1, 0));
    if (recipe.form == COMPARISON)
        write_comparison(draft, step, recipe);
    else
        write_result(draft, step, recipe, boxed);
    draft_rejoin(draft, first);
    return true;
}
