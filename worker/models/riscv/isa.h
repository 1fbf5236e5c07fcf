/* Which RV32 a machine is: a set of extensions, and its name. */
#ifndef UPSET_WORKER_MODELS_RISCV_ISA_H
#define UPSET_WORKER_MODELS_RISCV_ISA_H

#include "common/error.h"
#include "common/text.h"

/* The letters have their bits from the misa register. */
enum extension {
    EXTENSION_I = 1 << ('i' - 'a'), /* the base instructions, in every set */
    EXTENSION_E = 1 << ('e' - 'a'), /* with only 16 x registers */
    EXTENSION_M = 1 << ('m' - 'a'),
    EXTENSION_A = 1 << ('a' - 'a'),
    EXTENSION_F = 1 << ('f' - 'a'),
    EXTENSION_D = 1 << ('d' - 'a'),
    EXTENSION_C = 1 << ('c' - 'a'),
    EXTENSION_ZICSR = 1 << 26,
    EXTENSION_ZIFENCEI = 1 << 27,

    /* Parts of M and A. A set that has the whole does not have these bits. */
    EXTENSION_ZMMUL = 1 << 28,
    EXTENSION_ZAAMO = 1 << 29,
    EXTENSION_ZALRSC = 1 << 30,

    /* For rows of the instruction table that come with the whole or with the part. */
    EXTENSION_MULTIPLY = EXTENSION_M | EXTENSION_ZMMUL,
    EXTENSION_AMO = EXTENSION_A | EXTENSION_ZAAMO,
    EXTENSION_RESERVE = EXTENSION_A | EXTENSION_ZALRSC,
};

/* Reads a name such as rv32gc or rv32imac_zicsr, with or without version numbers. */
bool isa_parse(const char *name, unsigned *isa, struct error *error);
struct short_text isa_name(unsigned isa);

#endif
