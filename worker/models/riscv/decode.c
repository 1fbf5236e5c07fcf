#include "worker/models/riscv/instruction.h"

#include "worker/models/riscv/isa.h"

const struct encoding encodings[OP_COUNT] = {
    [OP_ILLEGAL] = {.mnemonic = "illegal"},
#define ROW(id, mnemonic, extension, match, mask, format) \
    [OP_##id] = {mnemonic, EXTENSION_##extension, match, mask, FORMAT_##format},
#include "worker/models/riscv/instructions.def"
};

enum file { NO, X };

static const struct {
    enum file rd, rs1, rs2;
} operands[FORMAT_COUNT] = {
    [FORMAT_REGISTER] = {X, X, X}, [FORMAT_IMMEDIATE] = {X, X, NO}, [FORMAT_SHIFT] = {X, X, NO},
    [FORMAT_UPPER] = {X, NO, NO},  [FORMAT_UPPER_PC] = {X, NO, NO}, [FORMAT_OFFSET] = {X, X, NO},
    [FORMAT_STORE_X] = {NO, X, X}, [FORMAT_COMPARE] = {NO, X, X},   [FORMAT_JUMP] = {X, NO, NO},
};

/* For each major opcode and funct3, the first row that can match. */
static uint8_t first_row[32][8];

__attribute__((constructor)) static void index_rows(void)
{
    for (uint32_t major = 0; major < 32; major++)
        for (uint32_t funct3 = 0; funct3 < 8; funct3++) {
            uint32_t bits = funct3 << 12 | major << 2 | 3;
            unsigned op = OP_ILLEGAL + 1;
            while (op < OP_COUNT && ((bits ^ encodings[op].match) & encodings[op].mask & 0x707f))
                op++;
            first_row[major][funct3] = (uint8_t)op;
        }
}

static enum op find_row(uint32_t bits, unsigned isa)
{
    for (unsigned op = first_row[bit_field(bits, 6, 2)][bit_field(bits, 14, 12)]; op < OP_COUNT;
         op++)
        if ((bits & encodings[op].mask) == encodings[op].match)
            return encodings[op].extension & isa ? (enum op)op : OP_ILLEGAL;
    return OP_ILLEGAL;
}

static uint32_t immediate_of(uint32_t bits, enum format format, uint32_t pc)
{
    switch (format) {
    case FORMAT_IMMEDIATE:
    case FORMAT_OFFSET:
        return sign_extend(bits >> 20, 12);
    case FORMAT_SHIFT:
        return bit_field(bits, 24, 20);
    case FORMAT_UPPER:
        return bits & 0xfffff000;
    case FORMAT_UPPER_PC:
        return pc + (bits & 0xfffff000);
    case FORMAT_STORE_X:
        return sign_extend(bit_field(bits, 31, 25) << 5 | bit_field(bits, 11, 7), 12);
    case FORMAT_COMPARE:
        return sign_extend(bit_field(bits, 31, 31) << 12 | bit_field(bits, 7, 7) << 11 |
                               bit_field(bits, 30, 25) << 5 | bit_field(bits, 11, 8) << 1,
                           13);
    case FORMAT_JUMP:
        return sign_extend(bit_field(bits, 31, 31) << 20 | bit_field(bits, 19, 12) << 12 |
                               bit_field(bits, 20, 20) << 11 | bit_field(bits, 30, 21) << 1,
                           21);
    default:
        return 0;
    }
}

static uint8_t register_at(uint32_t bits, unsigned low, enum file file)
{
    return file == NO ? 0 : (uint8_t)bit_field(bits, low + 4, low);
}

struct instruction instruction_decode(uint32_t bits, uint32_t pc, unsigned isa)
{
    enum op op = find_row(bits, isa);
    enum format format = encodings[op].format;
    return (struct instruction){
        .op = (uint8_t)op,
        .rd = register_at(bits, 7, operands[format].rd),
        .rs1 = register_at(bits, 15, operands[format].rs1),
        .rs2 = register_at(bits, 20, operands[format].rs2),
        .immediate = immediate_of(bits, format, pc),
        .length = 4,
    };
}
