/* IEEE 754 arithmetic as RISC-V has it: every NaN that comes out is the canonical one, and tininess
 * is detected after rounding. Numbers are their bits, a single's in the lower half. Only integers
 * are used, so the host's floating-point environment plays no part. */
#ifndef UPSET_WORKER_MODELS_RISCV_FLOAT_H
#define UPSET_WORKER_MODELS_RISCV_FLOAT_H

#include <stdbool.h>
#include <stdint.h>

enum rounding {
    ROUND_NEAREST_EVEN,
    ROUND_TO_ZERO,
    ROUND_DOWN,
    ROUND_UP,
    ROUND_NEAREST_AWAY,
    ROUNDING_MODES,
    ROUND_DYNAMIC = 7, /* in an instruction: the mode in frm */
};

enum float_flag {
    FLAG_INEXACT = 1,
    FLAG_UNDERFLOW = 2,
    FLAG_OVERFLOW = 4,
    FLAG_DIVISION_BY_ZERO = 8,
    FLAG_INVALID = 16,
};

enum order { ORDER_LESS, ORDER_EQUAL, ORDER_GREATER, ORDER_NONE };

/* What an operation needs beside its operands. It only ever adds to the flags. */
struct float_unit {
    enum rounding rounding;
    unsigned flags;
    uint32_t upper_half; /* of a register that holds a single: all ones with D, and else zero */
};

#define SINGLE_SIGN (UINT64_C(1) << 31)
#define DOUBLE_SIGN (UINT64_C(1) << 63)
#define SINGLE_NAN UINT64_C(0x7fc00000)

static inline uint64_t box(const struct float_unit *unit, uint64_t single)
{
    return (uint64_t)unit->upper_half << 32 | single;
}

static inline uint64_t unbox(const struct float_unit *unit, uint64_t value)
{
    return value >> 32 == unit->upper_half ? (uint32_t)value : SINGLE_NAN;
}

uint64_t single_add(struct float_unit *unit, uint64_t a, uint64_t b);
uint64_t double_add(struct float_unit *unit, uint64_t a, uint64_t b);
uint64_t single_multiply(struct float_unit *unit, uint64_t a, uint64_t b);
uint64_t double_multiply(struct float_unit *unit, uint64_t a, uint64_t b);
uint64_t single_divide(struct float_unit *unit, uint64_t a, uint64_t b);
uint64_t double_divide(struct float_unit *unit, uint64_t a, uint64_t b);
uint64_t single_root(struct float_unit *unit, uint64_t a);
uint64_t double_root(struct float_unit *unit, uint64_t a);

/* a x b + c, rounded once. */
uint64_t single_fused(struct float_unit *unit, uint64_t a, uint64_t b, uint64_t c);
uint64_t double_fused(struct float_unit *unit, uint64_t a, uint64_t b, uint64_t c);

/* If it `signals`, a quiet NaN is invalid too. */
enum order single_compare(struct float_unit *unit, uint64_t a, uint64_t b, bool signals);
enum order double_compare(struct float_unit *unit, uint64_t a, uint64_t b, bool signals);

/* The lesser or the greater. A number beats a NaN, and -0 is less than +0. */
uint64_t single_select(struct float_unit *unit, uint64_t a, uint64_t b, enum order wanted);
uint64_t double_select(struct float_unit *unit, uint64_t a, uint64_t b, enum order wanted);

/* The mask that `fclass` gives. */
uint32_t single_class(uint64_t a);
uint32_t double_class(uint64_t a);

/* What lies outside the range gives its nearer end, and a NaN its upper one. */
uint32_t single_to_integer(struct float_unit *unit, uint64_t a, int64_t least, int64_t most);
uint32_t double_to_integer(struct float_unit *unit, uint64_t a, int64_t least, int64_t most);

/* Of a signed or unsigned 32-bit integer. */
uint64_t single_from_integer(struct float_unit *unit, int64_t value);
uint64_t double_from_integer(struct float_unit *unit, int64_t value);

uint64_t single_from_double(struct float_unit *unit, uint64_t a);
uint64_t double_from_single(struct float_unit *unit, uint64_t a);

#endif
