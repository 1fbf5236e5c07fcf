#include "tests/support/assembler.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/map.h"
#include "common/setting.h"
#include "worker/models/cpu/machine/csr.h"
#include "worker/models/riscv/instruction.h"
#include "worker/models/riscv/registers.h"

enum { C_NOP = 1 };

/* Each format's operands, in the order in which they are written. See encode_operand(). */
static const char *const syntax[FORMAT_COUNT] = {
    [FORMAT_BARE] = "",         [FORMAT_REGISTER] = "d12",     [FORMAT_IMMEDIATE] = "d1I",
    [FORMAT_SHIFT] = "d1<",     [FORMAT_UPPER] = "dU",         [FORMAT_UPPER_PC] = "dU",
    [FORMAT_OFFSET] = "dI1",    [FORMAT_STORE_X] = "2S1",      [FORMAT_COMPARE] = "12B",
    [FORMAT_JUMP] = "dJ",       [FORMAT_RESERVE] = "d1",       [FORMAT_ATOMIC] = "d21",
    [FORMAT_CSR] = "dC1",       [FORMAT_CSR_CONSTANT] = "dCK", [FORMAT_LOAD_F] = "dI1",
    [FORMAT_STORE_F] = "2S1",   [FORMAT_FUSED] = "d123R",      [FORMAT_F_FF_ROUND] = "d12R",
    [FORMAT_F_F_ROUND] = "d1R", [FORMAT_X_F_ROUND] = "d1R",    [FORMAT_F_X_ROUND] = "d1R",
    [FORMAT_F_FF] = "d12",      [FORMAT_X_FF] = "d12",         [FORMAT_X_F] = "d1",
    [FORMAT_F_X] = "d1",
};

static const char *const rounding_names[] = {"rne", "rtz", "rdn", "rup", "rmm", NULL};

static const struct {
    const char *name;
    enum csr number;
} csr_names[] = {
    {"fflags", CSR_FFLAGS},   {"frm", CSR_FRM},           {"fcsr", CSR_FCSR},
    {"mstatus", CSR_MSTATUS}, {"misa", CSR_MISA},         {"mie", CSR_MIE},
    {"mtvec", CSR_MTVEC},     {"mscratch", CSR_MSCRATCH}, {"mepc", CSR_MEPC},
    {"mcause", CSR_MCAUSE},   {"mtval", CSR_MTVAL},       {"mip", CSR_MIP},
    {"mcycle", CSR_MCYCLE},   {"minstret", CSR_MINSTRET}, {"cycle", CSR_CYCLE},
    {"time", CSR_TIME},       {"instret", CSR_INSTRET},
};

struct assembler {
    struct image *image;
    enum part part;
    bool labels_known; /* in the second pass */
    bool compresses;
    bool names_label; /* the statement does */
    char *rest;       /* of the statement */
};

static _Noreturn void reject(const char *why, const char *token)
{
    fprintf(stderr, "assembler: %s: '%s'\n", why, token);
    abort();
}

static uint32_t here(const struct assembler *assembler)
{
    return part_start(assembler->part) + (uint32_t)assembler->image->parts[assembler->part].size;
}

static void put(struct assembler *assembler, unsigned size, uint32_t value)
{
    buffer_put(&assembler->image->parts[assembler->part], size, value);
}

/* "" at the end of the statement. */
static char *take_token(struct assembler *assembler)
{
    static const char separators[] = " ,()";
    char *token = assembler->rest + strspn(assembler->rest, separators);
    assembler->rest = token + strcspn(token, separators);
    if (*assembler->rest)
        *assembler->rest++ = '\0';
    return token;
}

static uint32_t take_register(struct assembler *assembler, enum register_file file)
{
    const char *token = take_token(assembler);
    long number = file == FILE_X ? choice_index(register_names, token) : -1;
    if (*token == (file == FILE_X ? 'x' : 'f') && isdigit((unsigned char)token[1]))
        number = strtol(token + 1, NULL, 10);
    if (number < 0 || number >= X_REGISTERS)
        reject("not a register", token);
    return (uint32_t)number;
}

static uint32_t take_value(struct assembler *assembler)
{
    const char *token = take_token(assembler);
    if (isdigit((unsigned char)*token) || *token == '-')
        return (uint32_t)strtoll(token, NULL, 0);
    assembler->names_label = true;
    const struct label *label = image_label(assembler->image, token);
    if (!label && assembler->labels_known)
        reject("not a value", token);
    return label ? label->address : here(assembler);
}

/* The next value less `base`, which must fit a signed field. */
static uint32_t take_signed(struct assembler *assembler, uint32_t base, unsigned width)
{
    const char *token = assembler->rest;
    uint32_t value = take_value(assembler) - base;
    if (sign_extend(value, width) != value)
        reject("out of range", token);
    return value;
}

static uint32_t take_csr(struct assembler *assembler)
{
    const char *token = take_token(assembler);
    for (size_t i = 0; i < COUNT_OF(csr_names); i++)
        if (strcmp(token, csr_names[i].name) == 0)
            return csr_names[i].number;
    if (!isdigit((unsigned char)*token))
        reject("not a CSR", token);
    return (uint32_t)strtoul(token, NULL, 0);
}

static uint32_t take_rounding(struct assembler *assembler)
{
    const char *token = take_token(assembler);
    int mode = *token ? choice_index(rounding_names, token) : ROUND_DYNAMIC;
    if (mode < 0)
        reject("not a rounding mode", token);
    return (uint32_t)mode;
}

static uint32_t encode_operand(struct assembler *assembler, const struct operands *files,
                               char letter)
{
    uint32_t value = 0;
    switch (letter) {
    case 'd':
        return take_register(assembler, files->rd) << 7;
    case '1':
        return take_register(assembler, files->rs1) << 15;
    case '2':
        return take_register(assembler, files->rs2) << 20;
    case '3':
        return take_register(assembler, files->rs3) << 27;
    case 'R':
        return take_rounding(assembler) << 12;
    case 'C':
        return take_csr(assembler) << 20;
    case 'K':
        return bit_field(take_value(assembler), 4, 0) << 15;
    case '<':
        return bit_field(take_value(assembler), 4, 0) << 20;
    case 'I':
        return take_signed(assembler, 0, 12) << 20;
    case 'U':
        return take_value(assembler) << 12;
    case 'S':
        value = take_signed(assembler, 0, 12);
        return bit_field(value, 11, 5) << 25 | bit_field(value, 4, 0) << 7;
    case 'B':
        value = take_signed(assembler, here(assembler), 13);
        return bit_field(value, 12, 12) << 31 | bit_field(value, 10, 5) << 25 |
               bit_field(value, 4, 1) << 8 | bit_field(value, 11, 11) << 7;
    case 'J':
        value = take_signed(assembler, here(assembler), 21);
        return bit_field(value, 20, 20) << 31 | bit_field(value, 10, 1) << 21 |
               bit_field(value, 11, 11) << 20 | bit_field(value, 19, 12) << 12;
    default:
        reject("not a kind of operand", (char[]){letter, '\0'});
    }
}

/* The same for two encodings that do the same. */
static uint64_t meaning_of(uint32_t bits)
{
    struct instruction is = instruction_decode(bits, 0, ~(unsigned)EXTENSION_E);
    return (uint64_t)is.immediate << 32 |
           (uint32_t)(is.op << 24 | is.rd << 16 | is.rs1 << 8 | is.rs2);
}

/* The 16-bit form of an instruction, or 0. */
static uint32_t compress(uint32_t bits)
{
    static struct map forms;
    if (!forms.count)
        for (uint32_t half = 1; half <= UINT16_MAX; half++)
            if (instruction_length(half, EXTENSION_C) == 2)
                map_put(&forms, meaning_of(half), half);
    return (uint32_t)map_get(&forms, meaning_of(bits));
}

static void put_instruction(struct assembler *assembler, const char *mnemonic)
{
    bool must_compress = strncmp(mnemonic, "c.", 2) == 0;
    mnemonic += must_compress ? 2 : 0;
    assembler->names_label = false;
    const struct encoding *row = &encodings[OP_ILLEGAL + 1];
    while (strcmp(row->mnemonic, mnemonic) != 0)
        if (++row == encodings + OP_COUNT)
            reject("not an instruction", mnemonic);
    if (!syntax[row->format])
        reject("its format has no syntax", mnemonic);
    uint32_t bits = row->match;
    for (const char *letter = syntax[row->format]; *letter; letter++)
        bits |= encode_operand(assembler, &format_operands[row->format], *letter);
    uint32_t half =
        must_compress || (assembler->compresses && !assembler->names_label) ? compress(bits) : 0;
    if (must_compress && !half)
        reject("it has no compressed form", mnemonic);
    put(assembler, half ? 2 : 4, half ? half : bits);
}

static void put_load_immediate(struct assembler *assembler)
{
    uint32_t rd = take_register(assembler, FILE_X), value = take_value(assembler);
    put(assembler, 4, encodings[OP_LUI].match | rd << 7 | (value - sign_extend(value, 12)));
    put(assembler, 4, encodings[OP_ADDI].match | rd << 7 | rd << 15 | value << 20);
}

static void define_label(struct assembler *assembler, const char *name)
{
    struct label label = {.part = assembler->part, .address = here(assembler)};
    if (image_label(assembler->image, name) || strlen(name) >= sizeof label.name)
        reject("label defined twice or too long", name);
    memcpy(label.name, name, strlen(name) + 1);
    *LIST_ADD(assembler->image->labels) = label;
}

static void read_statement(struct assembler *assembler)
{
    char *token = take_token(assembler);
    for (char *colon = NULL; (colon = strchr(token, ':'));) {
        *colon = '\0';
        if (!assembler->labels_known)
            define_label(assembler, token);
        token = colon[1] ? colon + 1 : take_token(assembler);
    }
    if (strcmp(token, ".text") == 0)
        assembler->part = PART_TEXT;
    else if (strcmp(token, ".data") == 0)
        assembler->part = PART_DATA;
    else if (strcmp(token, ".byte") == 0)
        put(assembler, 1, take_value(assembler));
    else if (strcmp(token, ".half") == 0)
        put(assembler, 2, take_value(assembler));
    else if (strcmp(token, ".align") == 0)
        put(assembler, here(assembler) & 2, C_NOP);
    else if (strcmp(token, ".option") == 0)
        assembler->compresses = strcmp(take_token(assembler), "rvc") == 0;
    else if (strcmp(token, ".word") == 0)
        put(assembler, 4, take_value(assembler));
    else if (strcmp(token, "li") == 0)
        put_load_immediate(assembler);
    else if (*token)
        put_instruction(assembler, token);
    token = take_token(assembler);
    if (*token)
        reject("one operand too many", token);
}

static void run_pass(const char *source, struct image *image, bool labels_known)
{
    for (enum part part = 0; part < PART_COUNT; part++)
        buffer_clear(&image->parts[part]);
    struct assembler assembler = {.image = image, .labels_known = labels_known};
    char *copy = copy_text(source), *statements = copy;
    while ((assembler.rest = strsep(&statements, ";\n")))
        read_statement(&assembler);
    free(copy);
}

void assemble(const char *source, struct image *image)
{
    run_pass(source, image, false);
    run_pass(source, image, true);
}

void assemble_elf(const char *source, struct buffer *file)
{
    struct image image = {0};
    assemble(source, &image);
    image_write_elf(&image, file);
    image_finish(&image);
}
