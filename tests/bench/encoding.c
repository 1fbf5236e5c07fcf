#include "tests/bench/encoding.h"

#include <string.h>

enum {
    OPCODE_LOAD_FLOAT = 0x07,
    OPCODE_FENCE = 0x0f,
    OPCODE_STORE_FLOAT = 0x27,
    OPCODE_ATOMIC = 0x2f,
    OPCODE_COMPUTE = 0x33,
    OPCODE_FIRST_FLOAT = 0x43,
    OPCODE_LAST_FLOAT = 0x53,
    OPCODE_SYSTEM = 0x73,
    ECALL = OPCODE_SYSTEM,
};

static bool has_letter(const char *isa, char letter)
{
    const char *letters = isa + strlen("rv32");
    return memchr(letters, letter, strcspn(letters, "_z")) != NULL;
}

struct extensions encoding_extensions(const char *isa)
{
    return (struct extensions){
        .multiply = has_letter(isa, 'm'),
        .atomic = has_letter(isa, 'a'),
        .single_float = has_letter(isa, 'f'),
        .double_float = has_letter(isa, 'd'),
        .compressed = has_letter(isa, 'c'),
        .csr = has_letter(isa, 'f') || strstr(isa, "zicsr"),
        .fence_i = strstr(isa, "zifencei") != NULL,
    };
}

static bool lacks_float(const struct extensions *extensions, bool is_double)
{
    return !(is_double ? extensions->double_float : extensions->single_float);
}

bool encoding_is_foreign(const struct extensions *extensions, uint32_t bits)
{
    if (encoding_length(bits) == 2) {
        bool moves_float = !(bits & 1) && bits >> 13 & 1;
        return !extensions->compressed ||
               (moves_float && lacks_float(extensions, !(bits >> 14 & 1)));
    }
    unsigned opcode = bits & 0x7f, funct3 = bits >> 12 & 7, funct7 = bits >> 25;
    switch (opcode) {
    case OPCODE_LOAD_FLOAT:
    case OPCODE_STORE_FLOAT:
        return lacks_float(extensions, funct3 & 1);
    case OPCODE_FENCE:
        return funct3 == 1 && !extensions->fence_i;
    case OPCODE_ATOMIC:
        return !extensions->atomic;
    case OPCODE_COMPUTE:
        return funct7 == 1 && !extensions->multiply;
    case OPCODE_SYSTEM:
        return bits != ECALL && !extensions->csr;
    default:
        return opcode >= OPCODE_FIRST_FLOAT && opcode <= OPCODE_LAST_FLOAT &&
               lacks_float(extensions, funct7 & 1);
    }
}
