#include "worker/models/riscv/disassemble.h"

#include <inttypes.h>

#include "common/alloc.h"
#include "worker/models/riscv/instruction.h"
#include "worker/models/riscv/registers.h"

/* What follows the mnemonic. Each capital letter is an operand; see put_operand(). Other formats
 * list their registers in order, and then their rounding mode. */
static const char *const syntaxes[FORMAT_COUNT] = {
    [FORMAT_IMMEDIATE] = " D,A,I", [FORMAT_SHIFT] = " D,A,X",        [FORMAT_UPPER] = " D,U",
    [FORMAT_UPPER_PC] = " D,P",    [FORMAT_OFFSET] = " D,I(A)",      [FORMAT_LOAD_F] = " D,I(A)",
    [FORMAT_STORE_X] = " B,I(A)",  [FORMAT_STORE_F] = " B,I(A)",     [FORMAT_COMPARE] = " A,B,T",
    [FORMAT_JUMP] = " D,T",        [FORMAT_RESERVE] = "O D,(A)",     [FORMAT_ATOMIC] = "O D,B,(A)",
    [FORMAT_CSR] = " D,S,A",       [FORMAT_CSR_CONSTANT] = " D,S,K",
};

const char *csr_name(unsigned number)
{
    static const struct {
        unsigned number;
        const char *name;
    } names[] = {
        {0x001, "fflags"}, {0x002, "frm"},      {0x003, "fcsr"},    {0x300, "mstatus"},
        {0x301, "misa"},   {0x304, "mie"},      {0x305, "mtvec"},   {0x340, "mscratch"},
        {0x341, "mepc"},   {0x342, "mcause"},   {0x343, "mtval"},   {0x344, "mip"},
        {0xb00, "mcycle"}, {0xb02, "minstret"}, {0xb80, "mcycleh"}, {0xb82, "minstreth"},
        {0xc00, "cycle"},  {0xc01, "time"},     {0xc02, "instret"}, {0xc80, "cycleh"},
        {0xc81, "timeh"},  {0xc82, "instreth"}, {0xf14, "mhartid"},
    };
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (names[i].number == number)
            return names[i].name;
    return NULL;
}

static void put_operand(struct buffer *out, char letter, const struct instruction *instruction,
                        uint32_t bits, uint32_t pc)
{
    static const char *const orderings[] = {"", ".rl", ".aq", ".aqrl"};
    uint32_t immediate = instruction->immediate;
    switch (letter) {
    case 'D':
        buffer_print(out, "%s", register_names[instruction->rd]);
        break;
    case 'A':
    case 'B':
        buffer_print(out, "%s",
                     register_names[letter == 'A' ? instruction->rs1 : instruction->rs2]);
        break;
    case 'I':
        buffer_print(out, "%" PRId32, (int32_t)immediate);
        break;
    case 'X':
    case 'T':
        buffer_print(out, "0x%" PRIx32, letter == 'T' ? pc + immediate : immediate);
        break;
    case 'U':
    case 'P':
        buffer_print(out, "0x%" PRIx32, (letter == 'P' ? immediate - pc : immediate) >> 12);
        break;
    case 'O':
        buffer_print(out, "%s", orderings[bit_field(bits, 26, 25)]);
        break;
    case 'S':
        if (csr_name(instruction_csr(instruction)))
            buffer_print(out, "%s", csr_name(instruction_csr(instruction)));
        else
            buffer_print(out, "0x%x", instruction_csr(instruction));
        break;
    case 'K':
        buffer_print(out, "%" PRIu32, instruction_csr_constant(instruction));
        break;
    default:
        buffer_print(out, "%c", letter);
    }
}

static void put_registers(struct buffer *out, const struct instruction *instruction)
{
    static const char *const roundings[] = {"rne", "rtz", "rdn", "rup", "rmm"};
    const struct operands *operands = &format_operands[encodings[instruction->op].format];
    const enum register_file files[] = {operands->rd, operands->rs1, operands->rs2, operands->rs3};
    const uint8_t numbers[] = {instruction->rd, instruction->rs1, instruction->rs2,
                               instruction->rs3};
    for (size_t i = 0; i < COUNT_OF(files) && files[i] != FILE_NONE; i++)
        buffer_print(out, "%c%s", i ? ',' : ' ', register_names[numbers[i]]);
    /* A conversion that widens is exact, and is written without a mode. */
    bool exact = instruction->op == OP_FCVT_D_W || instruction->op == OP_FCVT_D_WU ||
                 instruction->op == OP_FCVT_D_S;
    if (operands->rounds && !exact && instruction->immediate < COUNT_OF(roundings))
        buffer_print(out, ",%s", roundings[instruction->immediate]);
}

/* The kinds of access before and after it. */
static void put_fence(struct buffer *out, uint32_t bits)
{
    for (unsigned side = 0; side < 2; side++) {
        unsigned kinds = bit_field(bits, 27 - 4 * side, 24 - 4 * side);
        buffer_print(out, "%c%s", side ? ',' : ' ', kinds ? "" : "0");
        for (unsigned kind = 0; kind < 4; kind++)
            if (kinds << kind & 8)
                buffer_print(out, "%c", "iorw"[kind]);
    }
}

void disassemble(struct buffer *out, uint32_t bits, uint32_t pc, unsigned isa)
{
    struct instruction instruction = instruction_decode(bits, pc, isa);
    const struct encoding *encoding = &encodings[instruction.op];
    buffer_print(out, "%s", encoding->mnemonic);
    if (instruction.op == OP_ILLEGAL)
        buffer_print(out, " 0x%0*" PRIx32, 2 * instruction.length,
                     instruction.length == 2 ? bits & UINT16_MAX : bits);
    else if (instruction.op == OP_FENCE)
        put_fence(out, bits);
    else if (!syntaxes[encoding->format])
        put_registers(out, &instruction);
    else
        for (const char *letter = syntaxes[encoding->format]; *letter; letter++)
            put_operand(out, *letter, &instruction, bits, pc);
}
