#include "worker/models/cpu/native/x86.h"

static bool fits_byte(int32_t value)
{
    return value == (int8_t)value;
}

static void put_operands(struct buffer *out, unsigned number, struct x86_operand operand)
{
    unsigned base = operand.base & 7U, fields = (number & 7) << 3;
    if (!operand.memory) {
        buffer_put(out, 1, 0xc0 | fields | base);
        return;
    }
    unsigned size = !operand.displacement && base != RBP ? 0
                    : fits_byte(operand.displacement)    ? 1
                                                         : 4;
    fields |= size == 4 ? 0x80 : size << 6;
    if (operand.index == RSP && base != RSP)
        buffer_put(out, 1, fields | base);
    else
        buffer_put(out, 2,
                   fields | RSP | (operand.scale * 64U | (operand.index & 7U) << 3 | base) << 8);
    if (size)
        buffer_put(out, size, (uint32_t)operand.displacement);
}

/* The fourth bits of the three register numbers, as REX has them. */
static unsigned high_bits(unsigned number, struct x86_operand operand)
{
    return number >> 3 << 2 | operand.index / 8U << 1 | operand.base / 8U;
}

void x86_emit(struct buffer *out, unsigned opcode, unsigned number, struct x86_operand operand)
{
    unsigned rex = high_bits(number, operand) | (opcode & X86_64 ? 8 : 0);
    if (opcode & X86_16)
        buffer_put(out, 1, 0x66);
    if (rex || (opcode & X86_8 && number >= RSP))
        buffer_put(out, 1, 0x40 | rex);
    if (opcode & X86_ESCAPE)
        buffer_put(out, 1, 0x0f);
    buffer_put(out, 1, opcode & 0xff);
    put_operands(out, number, operand);
}

void x86_arithmetic(struct buffer *out, enum x86_arithmetic operation, unsigned width,
                    unsigned number, struct x86_operand operand)
{
    x86_emit(out, width | (unsigned)operation << 3 | 3, number, operand);
}

void x86_arithmetic_constant(struct buffer *out, enum x86_arithmetic operation, unsigned width,
                             struct x86_operand operand, uint32_t constant)
{
    bool small = fits_byte((int32_t)constant);
    x86_emit(out, width | (small ? 0x83 : 0x81), operation, operand);
    buffer_put(out, small ? 1 : 4, constant);
}

void x86_shift_constant(struct buffer *out, enum x86_shift shift, unsigned width, unsigned number,
                        unsigned amount)
{
    x86_emit(out, width | 0xc1, shift, x86_direct(number));
    buffer_put(out, 1, amount);
}

void x86_vex(struct buffer *out, unsigned opcode, unsigned number, unsigned second,
             struct x86_operand operand)
{
    buffer_put(out, 1, 0xc4);
    buffer_put(out, 1, (~high_bits(number, operand) & 7) << 5 | (opcode & X86_VEX_0F38 ? 2 : 1));
    buffer_put(out, 1, (opcode & X86_64 ? 0x80 : 0) | (~second & 15) << 3 | (opcode >> 12 & 3));
    buffer_put(out, 1, opcode & 0xff);
    put_operands(out, number, operand);
}

void x86_shift_by(struct buffer *out, enum x86_shift shift, unsigned result,
                  struct x86_operand value, unsigned amount)
{
    unsigned prefix = shift == X86_SHL ? X86_VEX_66 : shift == X86_SAR ? X86_VEX_F3 : X86_VEX_F2;
    x86_vex(out, X86_VEX_0F38 | prefix | 0xf7, result, amount, value);
}

void x86_divide(struct buffer *out, bool is_signed, struct x86_operand divisor)
{
    if (is_signed)
        buffer_put(out, 1, 0x99);
    else
        x86_arithmetic(out, X86_XOR, 0, RDX, x86_direct(RDX));
    x86_emit(out, 0xf7, is_signed ? 7 : 6, divisor);
}

/* For the opcodes that hold a register's number. */
static void put_short_form(struct buffer *out, unsigned opcode, unsigned number)
{
    if (number >= R8 || opcode & X86_64)
        buffer_put(out, 1, 0x40 | (opcode & X86_64 ? 8 : 0) | number >> 3);
    buffer_put(out, 1, (opcode & 0xff) | (number & 7));
}

void x86_constant(struct buffer *out, struct x86_operand operand, uint32_t constant)
{
    if (operand.memory)
        x86_emit(out, 0xc7, 0, operand);
    else
        put_short_form(out, 0xb8, operand.base);
    buffer_put(out, 4, constant);
}

void x86_pointer(struct buffer *out, unsigned number, uintptr_t pointer)
{
    put_short_form(out, X86_64 | 0xb8, number);
    buffer_put(out, 8, pointer);
}

void x86_test_al(struct buffer *out, uint8_t mask)
{
    buffer_put(out, 2, 0xa8 | (unsigned)mask << 8);
}

void x86_set_al(struct buffer *out, enum x86_condition condition)
{
    x86_emit(out, X86_ESCAPE | 0x90 | condition, 0, x86_direct(RAX));
}

void x86_push(struct buffer *out, unsigned number)
{
    put_short_form(out, 0x50, number);
}

void x86_pop(struct buffer *out, unsigned number)
{
    put_short_form(out, 0x58, number);
}

void x86_return(struct buffer *out)
{
    buffer_put(out, 1, 0xc3);
}

void x86_jump_register(struct buffer *out, unsigned number)
{
    x86_emit(out, 0xff, 4, x86_direct(number));
}

void x86_call_register(struct buffer *out, unsigned number)
{
    x86_emit(out, 0xff, 2, x86_direct(number));
}

void x86_align(struct buffer *out, size_t alignment)
{
    /* By their length, from 1. */
    static const uint64_t fillers[] = {0x90,     0x9066,     0x1f0f,   0x401f0f,
                                       0x441f0f, 0x441f0f66, 0x801f0f, 0x841f0f};
    for (size_t left = 0; (left = -out->size % alignment);) {
        unsigned size = left < 8 ? (unsigned)left : 8;
        buffer_put(out, size, fillers[size - 1]);
    }
}

size_t x86_jump(struct buffer *out, enum x86_condition condition, size_t target)
{
    if (condition < X86_ALWAYS)
        buffer_put(out, 2, 0x800f | (unsigned)condition << 8);
    else
        buffer_put(out, 1, condition == X86_CALL ? 0xe8 : 0xe9);
    buffer_put(out, 4, (uint32_t)(target - out->size - 4));
    return out->size;
}

void x86_aim(struct buffer *out, size_t jump, size_t target)
{
    store_le(out->bytes + jump - 4, 4, (uint32_t)(target - jump));
}
