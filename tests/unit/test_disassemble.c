/* The disassembler, against what the GNU one makes of the same bits. */
#include <unistd.h>

#include "tests/support/dice.h"
#include "tests/support/scene.h"
#include "worker/models/riscv/disassemble.h"
#include "worker/models/riscv/instruction.h"

#define OBJDUMP "/usr/bin/riscv64-unknown-elf-objdump"

enum { EACH_ROW = 40, START = 0x200000 };

static unsigned every_extension(void)
{
    unsigned isa = 0;
    struct error error;
    assert_true(isa_parse("rv32imafdc_zicsr_zifencei", &isa, &error));
    return isa;
}

static void assert_text(uint32_t bits, uint32_t pc, const char *expected)
{
    struct buffer text = {0};
    disassemble(&text, bits, pc, every_extension());
    assert_string_equal(buffer_text(&text), expected);
    buffer_finish(&text);
}

static void compressed_and_illegal_instructions(void **state)
{
    (void)state;
    assert_text(0xffff1141, START, "addi sp,sp,-16");
    assert_text(0x8082, START, "jalr zero,0(ra)");
    assert_text(0xbfed, START, "jal zero,0x1ffffa");
    assert_text(0x12340000, START, "illegal 0x0000");
    assert_text(0xffffffff, START, "illegal 0xffffffff");
    assert_text(0x7c002573, START, "csrrs a0,0x7c0,zero");
}

/* Random operands, but none in fields that objdump wants to be zero or knows more names for. */
static uint32_t any_instruction(enum op op, struct dice *dice)
{
    const struct encoding *row = &encodings[op];
    for (;;) {
        uint32_t bits = dice_bits(dice);
        if (op == OP_FENCE)
            bits = (bits & 0x0ff00000) | 0x01100000;
        else if (op == OP_FENCE_I)
            bits = 0;
        else if (op == OP_FCVT_D_W || op == OP_FCVT_D_WU || op == OP_FCVT_D_S)
            bits &= ~0x7000U;
        bits = (bits & ~row->mask) | row->match;
        if (instruction_decode(bits, 0, every_extension()).op == op &&
            ((row->format != FORMAT_CSR && row->format != FORMAT_CSR_CONSTANT) ||
             csr_name(bits >> 20)))
            return bits;
    }
}

static void every_row_agrees_with_objdump(void **state)
{
    if (access(OBJDUMP, X_OK) != 0)
        skip();
    struct dice dice = {.seed = 1};
    struct buffer code = {0};
    for (enum op op = OP_ILLEGAL + 1; op < OP_COUNT; op++)
        for (unsigned i = 0; i < EACH_ROW; i++)
            buffer_put(&code, 4, any_instruction(op, &dice));
    write_bytes("code", buffer_span(&code));
    char *listing = copy_text(run_output(run_wait(scene_start_program(
        *state, OBJDUMP, NULL,
        (const char *[]){"-D", "-bbinary", "-mriscv:rv32", "-Mno-aliases", "--no-show-raw-insn",
                         "--adjust-vma=0x200000", "code", NULL}))));
    size_t offset = 0;
    for (char *rest = listing, *line = NULL; (line = strsep(&rest, "\n"));) {
        char *text = strstr(line, ":\t");
        if (!text)
            continue;
        text += 2;
        text[strcspn(text, " ")] = '\0'; /* a comment follows */
        if (strchr(text, '\t'))
            *strchr(text, '\t') = ' ';
        assert_true(offset < code.size);
        assert_text((uint32_t)load_le(code.bytes + offset, 4), START + (uint32_t)offset, text);
        offset += 4;
    }
    assert_int_equal(offset, code.size);
    free(listing);
    buffer_finish(&code);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(compressed_and_illegal_instructions),
        scene_test(every_row_agrees_with_objdump),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
