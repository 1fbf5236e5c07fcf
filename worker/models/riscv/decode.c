#include "worker/models/riscv/instruction.h"

#include "worker/models/riscv/compressed.h"

const struct encoding encodings[OP_COUNT] = {
    [OP_ILLEGAL] = {.mnemonic = "illegal"},
#define ROW(id, mnemonic, extension, match, mask, format) \
    [OP_##id] = {mnemonic, EXTENSION_##extension, match, mask, FORMAT_##format},
#include "worker/models/riscv/instructions.def"
};

const struct access_shape access_shapes[OP_COUNT] = {
#define LOAD(id, mnemonic, extension, match, mask, format, type) \
    [OP_##id] = {sizeof(type), false, (type)-1 < (type)1},
#define STORE(id, mnemonic, extension, match, mask, format, type) [OP_##id] = {sizeof(type), true},
#define FLOAT_LOAD LOAD
#define FLOAT_STORE STORE
#include "worker/models/riscv/instructions.def"
};

const struct operands format_operands[FORMAT_COUNT] = {
    [FORMAT_REGISTER] = {FILE_X, FILE_X, FILE_X},
    [FORMAT_IMMEDIATE] = {FILE_X, FILE_X},
    [FORMAT_SHIFT] = {FILE_X, FILE_X},
    [FORMAT_UPPER] = {FILE_X},
    [FORMAT_UPPER_PC] = {FILE_X},
    [FORMAT_OFFSET] = {FILE_X, FILE_X},
    [FORMAT_STORE_X] = {FILE_NONE, FILE_X, FILE_X},
    [FORMAT_COMPARE] = {FILE_NONE, FILE_X, FILE_X},
    [FORMAT_JUMP] = {FILE_X},
    [FORMAT_RESERVE] = {FILE_X, FILE_X},
    [FORMAT_ATOMIC] = {FILE_X, FILE_X, FILE_X},
    [FORMAT_CSR] = {FILE_X, FILE_X},
    [FORMAT_CSR_CONSTANT] = {FILE_X},
    [FORMAT_LOAD_F] = {FILE_F, FILE_X},
    [FORMAT_STORE_F] = {FILE_NONE, FILE_X, FILE_F},
    [FORMAT_FUSED] = {FILE_F, FILE_F, FILE_F, FILE_F, .rounds = true},
    [FORMAT_F_FF_ROUND] = {FILE_F, FILE_F, FILE_F, .rounds = true},
    [FORMAT_F_F_ROUND] = {FILE_F, FILE_F, .rounds = true},
    [FORMAT_X_F_ROUND] = {FILE_X, FILE_F, .rounds = true},
    [FORMAT_F_X_ROUND] = {FILE_F, FILE_X, .rounds = true},
    [FORMAT_F_FF] = {FILE_F, FILE_F, FILE_F},
    [FORMAT_X_FF] = {FILE_X, FILE_F, FILE_F},
    [FORMAT_X_F] = {FILE_X, FILE_F},
    [FORMAT_F_X] = {FILE_F, FILE_X},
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

static enum op find_row(uint32_t bits)
{
    for (unsigned op = first_row[bit_field(bits, 6, 2)][bit_field(bits, 14, 12)]; op < OP_COUNT;
         op++)
        if ((bits & encodings[op].mask) == encodings[op].match)
            return (enum op)op;
    return OP_ILLEGAL;
}

static uint32_t immediate_of(uint32_t bits, enum format format, uint32_t pc)
{
    switch (format) {
    case FORMAT_IMMEDIATE:
    case FORMAT_OFFSET:
    case FORMAT_LOAD_F:
        return sign_extend(bits >> 20, 12);
    case FORMAT_SHIFT:
        return bit_field(bits, 24, 20);
    case FORMAT_UPPER:
        return bits & 0xfffff000;
    case FORMAT_UPPER_PC:
        return pc + (bits & 0xfffff000);
    case FORMAT_STORE_X:
    case FORMAT_STORE_F:
        return sign_extend(bit_field(bits, 31, 25) << 5 | bit_field(bits, 11, 7), 12);
    case FORMAT_COMPARE:
        return sign_extend(bit_field(bits, 31, 31) << 12 | bit_field(bits, 7, 7) << 11 |
                               bit_field(bits, 30, 25) << 5 | bit_field(bits, 11, 8) << 1,
                           13);
    case FORMAT_JUMP:
        return sign_extend(bit_field(bits, 31, 31) << 20 | bit_field(bits, 19, 12) << 12 |
                               bit_field(bits, 20, 20) << 11 | bit_field(bits, 30, 21) << 1,
                           21);
    case FORMAT_CSR:
        return bits >> 20;
    case FORMAT_CSR_CONSTANT:
        return bit_field(bits, 19, 15) << 12 | bits >> 20;
    default:
        return format_operands[format].rounds ? bit_field(bits, 14, 12) : 0;
    }
}

/* Its registers are still the bare fields. */
static struct instruction split_fields(uint32_t bits, uint32_t pc)
{
    enum op op = find_row(bits);
    return (struct instruction){
        .op = (uint8_t)op,
        .rd = (uint8_t)bit_field(bits, 11, 7),
        .rs1 = (uint8_t)bit_field(bits, 19, 15),
        .rs2 = (uint8_t)bit_field(bits, 24, 20),
        .rs3 = (uint8_t)bit_field(bits, 31, 27),
        .immediate = immediate_of(bits, encodings[op].format, pc),
        .length = 4,
    };
}

/* Turns a field into the number of a register. False if the ISA lacks that register. */
static bool number_register(uint8_t *field, enum register_file file, unsigned isa)
{
    *field = file == FILE_NONE ? 0 : file == FILE_F ? (uint8_t)(*field + X_REGISTERS) : *field;
    return file != FILE_X || *field < X_REGISTERS / 2 || !(isa & EXTENSION_E);
}

struct instruction instruction_decode(uint32_t bits, uint32_t pc, unsigned isa)
{
    struct instruction instruction = instruction_length(bits, isa) == 2
                                         ? compressed_expand((uint16_t)bits)
                                         : split_fields(bits, pc);
    const struct encoding *row = &encodings[instruction.op];
    const struct operands *files = &format_operands[row->format];
    bool legal = row->extension & isa && number_register(&instruction.rd, files->rd, isa) &&
                 number_register(&instruction.rs1, files->rs1, isa) &&
                 number_register(&instruction.rs2, files->rs2, isa) &&
                 number_register(&instruction.rs3, files->rs3, isa) &&
                 (!files->rounds || instruction.immediate < ROUNDING_MODES ||
                  instruction.immediate == ROUND_DYNAMIC);
    return legal ? instruction
                 : (struct instruction){.op = OP_ILLEGAL, .length = instruction.length};
}
