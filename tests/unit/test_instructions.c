/* The instruction table: its encodings, and the corners of its meanings. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#include "tests/support/assembler.h"
#include "tests/support/dice.h"
#include "worker/models/riscv/instruction.h"
#include "worker/models/riscv/isa.h"

enum { FIRST_ROW = OP_ILLEGAL + 1 };

static void no_two_encodings_overlap(void **state)
{
    (void)state;
    for (const struct encoding *a = encodings + FIRST_ROW; a < encodings + OP_COUNT; a++) {
        assert_int_equal(a->match & ~a->mask, 0);
        for (const struct encoding *b = encodings + FIRST_ROW; b < a; b++)
            if (!((a->match ^ b->match) & a->mask & b->mask))
                fail_msg("%s and %s overlap", a->mnemonic, b->mnemonic);
    }
}

static enum op search_table(uint32_t bits, unsigned isa)
{
    for (unsigned op = FIRST_ROW; op < OP_COUNT; op++)
        if ((bits & encodings[op].mask) == encodings[op].match && encodings[op].extension & isa)
            return (enum op)op;
    return OP_ILLEGAL;
}

static void decoder_finds_what_a_search_of_the_table_finds(void **state)
{
    (void)state;
    static const unsigned sets[] = {EXTENSION_I, EXTENSION_I | EXTENSION_M};
    struct dice dice = {1};
    for (unsigned op = FIRST_ROW; op < OP_COUNT; op++)
        for (unsigned flipped = 0; flipped <= 32; flipped++) {
            uint32_t bits = encodings[op].match | (dice_bits(&dice) & ~encodings[op].mask);
            bits ^= (uint32_t)((uint64_t)1 << flipped);
            for (size_t i = 0; i < COUNT_OF(sets); i++)
                assert_int_equal(instruction_decode(bits, 0, sets[i]).op,
                                 search_table(bits, sets[i]));
        }
}

/* The bits are those that GNU as gives. */
static void assembler_and_decoder_agree_with_known_encodings(void **state)
{
    (void)state;
    static const struct {
        const char *source;
        uint32_t bits;
        struct instruction decoded;
    } cases[] = {
        {"mulhsu t6, s1, a5", 0x02f4afb3, {OP_MULHSU, 31, 9, 15}},
        {"addi sp, sp, -2048", 0x80010113, {OP_ADDI, 2, 2, 0, -2048U}},
        {"srai a0, a1, 31", 0x41f5d513, {OP_SRAI, 10, 11, 0, 31}},
        {"lui gp, 0xfedcb", 0xfedcb1b7, {OP_LUI, 3, 0, 0, 0xfedcb000}},
        {"auipc ra, 1", 0x00001097, {OP_AUIPC, 1, 0, 0, TEXT_START + 0x1000}},
        {"lhu t0, 2047(s0)", 0x7ff45283, {OP_LHU, 5, 8, 0, 2047}},
        {"sh a2, -1366(t1)", 0xaac31523, {OP_SH, 0, 6, 12, -1366U}},
        {"bgeu a0, a1, 0xf554", 0xd4b57a63, {OP_BGEU, 0, 10, 11, -0xaacU}},
        {"jal ra, 0xbaaac", 0x2adaa0ef, {OP_JAL, 1, 0, 0, 0xaaaac}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct image image = {0};
        assemble(cases[i].source, &image);
        assert_int_equal(load_le(image.parts[PART_TEXT].bytes, 4), cases[i].bits);
        image_finish(&image);
        struct instruction decoded =
            instruction_decode(cases[i].bits, TEXT_START, EXTENSION_I | EXTENSION_M);
        assert_int_equal(decoded.op, cases[i].decoded.op);
        assert_int_equal(decoded.rd, cases[i].decoded.rd);
        assert_int_equal(decoded.rs1, cases[i].decoded.rs1);
        assert_int_equal(decoded.rs2, cases[i].decoded.rs2);
        assert_int_equal(decoded.immediate, cases[i].decoded.immediate);
    }
}

static void division_by_zero_and_overflow_follow_the_specification(void **state)
{
    (void)state;
    assert_int_equal(compute_DIV(7, 0), UINT32_MAX);
    assert_int_equal(compute_DIVU(7, 0), UINT32_MAX);
    assert_int_equal(compute_REM(7, 0), 7);
    assert_int_equal(compute_REMU(7, 0), 7);
    assert_int_equal(compute_DIV(0x80000000, -1U), 0x80000000);
    assert_int_equal(compute_REM(0x80000000, -1U), 0);
    assert_int_equal(compute_DIV(-7U, 2), -3U);
    assert_int_equal(compute_REM(-7U, 2), -1U);
}

static void products_and_shifts_mind_their_signs(void **state)
{
    (void)state;
    assert_int_equal(compute_MULH(-1U, -1U), 0);
    assert_int_equal(compute_MULHSU(-1U, -1U), -1U);
    assert_int_equal(compute_MULHU(-1U, -1U), -2U);
    assert_int_equal(compute_SRA(0x80000000, 63), -1U);
    assert_int_equal(compute_SRL(0x80000000, 63), 1);
    assert_int_equal(compute_SLL(1, 32), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_two_encodings_overlap),
        cmocka_unit_test(decoder_finds_what_a_search_of_the_table_finds),
        cmocka_unit_test(assembler_and_decoder_agree_with_known_encodings),
        cmocka_unit_test(division_by_zero_and_overflow_follow_the_specification),
        cmocka_unit_test(products_and_shifts_mind_their_signs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
