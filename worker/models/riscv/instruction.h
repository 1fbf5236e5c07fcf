/* Decoded instructions, and their meanings as functions. All of it comes from instructions.def. */
#ifndef UPSET_WORKER_MODELS_RISCV_INSTRUCTION_H
#define UPSET_WORKER_MODELS_RISCV_INSTRUCTION_H

#include <stdbool.h>
#include <stdint.h>

#include "worker/models/riscv/float.h"
#include "worker/models/riscv/isa.h"

enum op {
    OP_NONE, /* no decoding gives this, so zeroed memory can mean "not decoded yet" */
    OP_ILLEGAL,
#define ROW(id, ...) OP_##id,
#include "worker/models/riscv/instructions.def"
    OP_COUNT,
};

enum format {
    FORMAT_BARE,
    FORMAT_REGISTER,     /* rd, rs1, rs2 */
    FORMAT_IMMEDIATE,    /* rd, rs1, immediate */
    FORMAT_SHIFT,        /* rd, rs1, amount */
    FORMAT_UPPER,        /* rd, immediate << 12 */
    FORMAT_UPPER_PC,     /* the same; the decoder adds pc */
    FORMAT_OFFSET,       /* rd, immediate(rs1) */
    FORMAT_STORE_X,      /* rs2, immediate(rs1) */
    FORMAT_COMPARE,      /* rs1, rs2, pc + immediate */
    FORMAT_JUMP,         /* rd, pc + immediate */
    FORMAT_RESERVE,      /* rd, (rs1) */
    FORMAT_ATOMIC,       /* rd, rs2, (rs1) */
    FORMAT_CSR,          /* rd, csr, rs1 */
    FORMAT_CSR_CONSTANT, /* rd, csr, constant */
    FORMAT_LOAD_F,       /* rd, immediate(rs1) */
    FORMAT_STORE_F,      /* rs2, immediate(rs1) */

    /* Named after the files of rd and of the sources. A rounding mode is kept as the immediate. */
    FORMAT_FUSED, /* four f registers, and a rounding mode */
    FORMAT_F_FF_ROUND,
    FORMAT_F_F_ROUND,
    FORMAT_X_F_ROUND,
    FORMAT_F_X_ROUND,
    FORMAT_F_FF,
    FORMAT_X_FF,
    FORMAT_X_F,
    FORMAT_F_X,
    FORMAT_COUNT,
};

enum register_file { FILE_NONE, FILE_X, FILE_F };

struct operands {
    enum register_file rd, rs1, rs2, rs3;
    bool rounds;
};

extern const struct operands format_operands[FORMAT_COUNT];

enum { REG_RA = 1, REG_SP, REG_GP, REG_TP, REG_T0, REG_A0 = 10, REG_A1, REG_A2, REG_A7 = 17 };
enum { X_REGISTERS = 32 };

/* Registers have one numbering: x0 to x31, and then f0 to f31. */
enum { F_REGISTERS = 32, REGISTERS = X_REGISTERS + F_REGISTERS };

/* An operand that the format lacks is register 0, so these say what is read and written. */
struct instruction {
    uint8_t op, rd, rs1, rs2;
    uint32_t immediate;
    uint8_t length, rs3;
};

struct encoding {
    const char *mnemonic;
    unsigned extension;
    uint32_t match, mask;
    enum format format;
};

extern const struct encoding encodings[OP_COUNT];

/* Of loads and stores, floating-point ones included. For other operations the size is 0. */
struct access_shape {
    uint8_t size;
    bool writes, is_signed;
};

extern const struct access_shape access_shapes[OP_COUNT];

/* In bytes, from the first halfword. */
static inline unsigned instruction_length(uint32_t bits, unsigned isa)
{
    return isa & EXTENSION_C && (bits & 3) != 3 ? 2 : 4;
}

/* Bits beyond the instruction's length are ignored. */
struct instruction instruction_decode(uint32_t bits, uint32_t pc, unsigned isa);

/* The immediate of a CSR row holds both of these. */
static inline unsigned instruction_csr(const struct instruction *instruction)
{
    return instruction->immediate & 0xfff;
}

static inline uint32_t instruction_csr_constant(const struct instruction *instruction)
{
    return instruction->immediate >> 12;
}

#define COMPUTE(id, mnemonic, extension, match, mask, format, meaning) \
    static inline uint32_t compute_##id(uint32_t a, uint32_t b)        \
    {                                                                  \
        (void)a;                                                       \
        return (uint32_t)(meaning);                                    \
    }
#define BRANCH(id, mnemonic, extension, match, mask, format, taken) \
    static inline bool branch_##id(uint32_t a, uint32_t b)          \
    {                                                               \
        return taken;                                               \
    }
#define ATOMIC COMPUTE
#define CSR COMPUTE
#define FLOAT(id, mnemonic, extension, match, mask, format, meaning)                               \
    static inline uint64_t float_##id(struct float_unit *unit, uint64_t a, uint64_t b, uint64_t c) \
    {                                                                                              \
        (void)unit, (void)b, (void)c;                                                              \
        return meaning;                                                                            \
    }
#include "worker/models/riscv/instructions.def"

/* The `b` of a COMPUTE row. */
static inline uint32_t second_operand(const struct instruction *instruction, enum format format,
                                      const uint32_t *x)
{
    return format == FORMAT_REGISTER ? x[instruction->rs2] : instruction->immediate;
}

static inline uint32_t sign_extend(uint32_t value, unsigned width)
{
    return (uint32_t)((int32_t)(value << (32 - width)) >> (32 - width));
}

/* Bits `high` down to `low`. */
static inline uint32_t bit_field(uint32_t bits, unsigned high, unsigned low)
{
    return bits >> low & UINT32_MAX >> (31 - high + low);
}

#endif
