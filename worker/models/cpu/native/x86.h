/* Encoding the few x86-64 instructions that translated code is made of. */
#ifndef UPSET_WORKER_MODELS_CPU_NATIVE_X86_H
#define UPSET_WORKER_MODELS_CPU_NATIVE_X86_H

#include "common/bytes.h"

/* RSP can be no index, so it also stands for none. */
enum x86_register { RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, R8, R9, R10, R11, R12, R13, R14, R15 };

/* A register, or the memory at base + (index << scale) + displacement. */
struct x86_operand {
    bool memory;
    uint8_t base, index, scale;
    int32_t displacement;
};

static inline struct x86_operand x86_direct(unsigned number)
{
    return (struct x86_operand){false, (uint8_t)number, RSP};
}

static inline struct x86_operand x86_at(unsigned base, uint32_t displacement)
{
    return (struct x86_operand){true, (uint8_t)base, RSP, 0, (int32_t)displacement};
}

static inline struct x86_operand x86_indexed(unsigned base, unsigned index, unsigned scale,
                                             uint32_t displacement)
{
    return (struct x86_operand){true, (uint8_t)base, (uint8_t)index, (uint8_t)scale,
                                (int32_t)displacement};
}

/* An opcode is its last byte, and these. Operands have 32 bits unless they say otherwise. */
enum { X86_ESCAPE = 1 << 8, X86_64 = 1 << 9, X86_16 = 1 << 10, X86_8 = 1 << 11 };

/* These take a register, and then a register or memory. */
enum x86_opcode {
    X86_LOAD = 0x8b,
    X86_STORE = 0x89,
    X86_STORE_BYTE = X86_8 | 0x88,
    X86_COMPARE_BYTE = X86_8 | 0x3a,
    X86_LEA = 0x8d,
    X86_TEST = 0x85,
    X86_IMUL = X86_ESCAPE | 0xaf,
    X86_ZERO_EXTEND_8 = X86_ESCAPE | 0xb6,
    X86_ZERO_EXTEND_16 = X86_ESCAPE | 0xb7,
    X86_SIGN_EXTEND_8 = X86_ESCAPE | 0xbe,
    X86_SIGN_EXTEND_16 = X86_ESCAPE | 0xbf,
    X86_SIGN_EXTEND_32 = X86_64 | 0x63,
};

enum x86_arithmetic { X86_ADD = 0, X86_OR = 1, X86_AND = 4, X86_SUB = 5, X86_XOR = 6, X86_CMP = 7 };
enum x86_shift { X86_SHL = 4, X86_SHR = 5, X86_SAR = 7 };

enum x86_condition {
    X86_BELOW = 2,
    X86_NOT_BELOW = 3,
    X86_EQUAL = 4,
    X86_NOT_EQUAL = 5,
    X86_BELOW_OR_EQUAL = 6,
    X86_ABOVE = 7,
    X86_UNORDERED = 10,
    X86_LESS = 12,
    X86_NOT_LESS = 13,
    X86_ALWAYS = 16,
    X86_CALL,
};

void x86_emit(struct buffer *out, unsigned opcode, unsigned number, struct x86_operand operand);

/* `width` is 0 or X86_64. */
void x86_arithmetic(struct buffer *out, enum x86_arithmetic operation, unsigned width,
                    unsigned number, struct x86_operand operand);
void x86_arithmetic_constant(struct buffer *out, enum x86_arithmetic operation, unsigned width,
                             struct x86_operand operand, uint32_t constant);
void x86_shift_constant(struct buffer *out, enum x86_shift shift, unsigned width, unsigned number,
                        unsigned amount);

/* The fields of a VEX prefix, for an opcode of x86_vex(). X86_64 is its W. */
enum { X86_VEX_66 = 1 << 12, X86_VEX_F3 = 2 << 12, X86_VEX_F2 = 3 << 12, X86_VEX_0F38 = 1 << 14 };

/* `second` is 0 where the instruction has no such operand. */
void x86_vex(struct buffer *out, unsigned opcode, unsigned number, unsigned second,
             struct x86_operand operand);

/* Needs BMI2. */
void x86_shift_by(struct buffer *out, enum x86_shift shift, unsigned result,
                  struct x86_operand value, unsigned amount);

/* Leaves the quotient of EAX in EAX, and the remainder in EDX. */
void x86_divide(struct buffer *out, bool is_signed, struct x86_operand divisor);

void x86_constant(struct buffer *out, struct x86_operand operand, uint32_t constant);
void x86_pointer(struct buffer *out, unsigned number, uintptr_t pointer);
void x86_test_al(struct buffer *out, uint8_t mask);
void x86_set_al(struct buffer *out, enum x86_condition condition);
void x86_push(struct buffer *out, unsigned number);
void x86_pop(struct buffer *out, unsigned number);
void x86_return(struct buffer *out);
void x86_jump_register(struct buffer *out, unsigned number);
void x86_call_register(struct buffer *out, unsigned number);

/* Pads to a multiple of this, with instructions that do nothing. */
void x86_align(struct buffer *out, size_t alignment);

/* A jump or call to a place in the buffer. Returns what x86_aim() needs to change that place. */
size_t x86_jump(struct buffer *out, enum x86_condition condition, size_t target);
void x86_aim(struct buffer *out, size_t jump, size_t target);

#endif
