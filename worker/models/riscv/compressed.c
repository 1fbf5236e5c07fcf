#include "worker/models/riscv/compressed.h"

#include "common/alloc.h"

/* Where a register comes from: it is fixed, or in three or five bits from bit 2 or 7 up. */
enum field {
    FIELD_ZERO,
    FIELD_RA,
    FIELD_SP,
    FIELD_SHORT_2,
    FIELD_SHORT_7,
    FIELD_FULL_2,
    FIELD_FULL_7
};

enum nonzero { NONZERO_NONE, NONZERO_IMMEDIATE, NONZERO_REGISTER };

enum { HIGHEST_BIT = 12, IMMEDIATE_BITS = 11, NO = -1 };

/* For bits 12 down to 2 of an instruction, the bit of the immediate that each holds. */
struct scatter {
    int places[IMMEDIATE_BITS];
    bool is_signed; /* by bit 12 */
};

// clang-format off
static const struct scatter
    scatter_NONE        = {{NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO}},
    scatter_WIDE        = {{ 5,  4,  9,  8,  7,  6,  2,  3, NO, NO, NO}},
    scatter_WORD        = {{ 5,  4,  3, NO, NO, NO,  2,  6, NO, NO, NO}},
    scatter_DOUBLE      = {{ 5,  4,  3, NO, NO, NO,  7,  6, NO, NO, NO}},
    scatter_POP_WORD    = {{ 5, NO, NO, NO, NO, NO,  4,  3,  2,  7,  6}},
    scatter_POP_DOUBLE  = {{ 5, NO, NO, NO, NO, NO,  4,  3,  8,  7,  6}},
    scatter_PUSH_WORD   = {{ 5,  4,  3,  2,  7,  6, NO, NO, NO, NO, NO}},
    scatter_PUSH_DOUBLE = {{ 5,  4,  3,  8,  7,  6, NO, NO, NO, NO, NO}},
    scatter_SMALL       = {{ 5, NO, NO, NO, NO, NO,  4,  3,  2,  1,  0}, true},
    scatter_FRAME       = {{ 9, NO, NO, NO, NO, NO,  4,  6,  8,  7,  5}, true},
    scatter_UPPER       = {{17, NO, NO, NO, NO, NO, 16, 15, 14, 13, 12}, true},
    scatter_BRANCH      = {{ 8,  4,  3, NO, NO, NO,  7,  6,  2,  1,  5}, true},
    scatter_JUMP        = {{11,  4,  9,  8, 10,  6,  7,  3,  2,  1,  5}, true};

static const struct form {
    uint16_t match, mask;
    enum op base;
    enum field rd, rs1, rs2;
    const struct scatter *immediate;
    enum nonzero nonzero;
} forms[] = {
#define COMPRESSED(mnemonic, match, mask, base, rd, rs1, rs2, immediate, nonzero) \
    {match, mask, OP_##base, FIELD_##rd, FIELD_##rs1, FIELD_##rs2, \
     &scatter_##immediate, NONZERO_##nonzero},
#include "worker/models/riscv/instructions.def"
};
// clang-format on

static uint8_t register_in(uint16_t bits, enum field field)
{
    switch (field) {
    case FIELD_RA:
        return REG_RA;
    case FIELD_SP:
        return REG_SP;
    case FIELD_SHORT_2:
        return (uint8_t)(8 + bit_field(bits, 4, 2));
    case FIELD_SHORT_7:
        return (uint8_t)(8 + bit_field(bits, 9, 7));
    case FIELD_FULL_2:
        return (uint8_t)bit_field(bits, 6, 2);
    case FIELD_FULL_7:
        return (uint8_t)bit_field(bits, 11, 7);
    default:
        return 0;
    }
}

static uint32_t gather(uint16_t bits, const struct scatter *scatter)
{
    uint32_t value = 0;
    for (unsigned i = 0; i < IMMEDIATE_BITS; i++)
        if (scatter->places[i] != NO)
            value |= ((uint32_t)bits >> (HIGHEST_BIT - i) & 1) << scatter->places[i];
    return scatter->is_signed ? sign_extend(value, (unsigned)scatter->places[0] + 1) : value;
}

static const struct form *find_form(uint16_t bits)
{
    for (const struct form *form = forms; form < forms + COUNT_OF(forms); form++)
        if ((bits & form->mask) == form->match) {
            bool reserved =
                (form->nonzero == NONZERO_IMMEDIATE && !gather(bits, form->immediate)) ||
                (form->nonzero == NONZERO_REGISTER && !register_in(bits, FIELD_FULL_7));
            return reserved ? NULL : form;
        }
    return NULL;
}

struct instruction compressed_expand(uint16_t bits)
{
    const struct form *form = find_form(bits);
    if (!form)
        return (struct instruction){.op = OP_ILLEGAL, .length = 2};
    return (struct instruction){
        .op = (uint8_t)form->base,
        .rd = register_in(bits, form->rd),
        .rs1 = register_in(bits, form->rs1),
        .rs2 = register_in(bits, form->rs2),
        .immediate = gather(bits, form->immediate),
        .length = 2,
    };
}
