/* Programs and campaigns that the cpu model refuses, and what it says about them. */
#include <elf.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#include "tests/support/assembler.h"
#include "tests/support/rig.h"

#define EXIT "addi a7, zero, 93; ecall\n"

static const char good_program[] = "start: fence; leave:" EXIT ".data; counter: .word 1";

static void expect_refusal_of(struct span file, const char *keys, const char *message)
{
    struct rig rig;
    assert_false(rig_try(&rig, file, rig_keys(keys)));
    assert_int_equal(rig.error.status, STATUS_BAD_INPUT);
    if (!strstr(rig.error.text, message))
        fail_msg("'%s' lacks '%s'", rig.error.text, message);
    rig_finish(&rig);
}

static void expect_refusal(const char *source, const char *keys, const char *message)
{
    struct buffer file = {0};
    assemble_elf(source, &file);
    expect_refusal_of(buffer_span(&file), keys, message);
    buffer_finish(&file);
}

static void a_file_that_is_no_elf_is_named(void **state)
{
    (void)state;
    expect_refusal_of(span_of_text("#!/bin/sh\n"), "{}", "test.elf: not an ELF file");
}

static void a_file_cut_at_any_length_is_refused(void **state)
{
    (void)state;
    struct buffer file = {0};
    assemble_elf(good_program, &file);
    for (size_t size = 0; size < file.size; size++)
        expect_refusal_of((struct span){file.bytes, size}, "{}",
                          size < SELFMAG ? "not an ELF file" : "cut short");
    struct rig rig;
    assert_true(rig_try(&rig, buffer_span(&file), NULL));
    rig_finish(&rig);
    buffer_finish(&file);
}

static void a_wrong_header_is_explained(void **state)
{
    (void)state;
    static const struct {
        bool in_segment; /* the header of the first, and not that of the file */
        size_t offset;
        unsigned size, value;
        const char *message;
    } cases[] = {
        {false, offsetof(Elf32_Ehdr, e_machine), 2, EM_X86_64, "is for x86-64"},
        {false, offsetof(Elf32_Ehdr, e_machine), 2, EM_MIPS, "another CPU (machine 8)"},
        {false, EI_CLASS, 1, ELFCLASS64, "is for 64-bit RISC-V"},
        {false, EI_DATA, 1, ELFDATA2MSB, "big-endian"},
        {false, offsetof(Elf32_Ehdr, e_type), 2, ET_REL, "link it as a static executable"},
        {false, offsetof(Elf32_Ehdr, e_phnum), 2, 0, "nothing to load"},
        {true, offsetof(Elf32_Phdr, p_type), 4, PT_INTERP, "dynamically linked"},
        {true, offsetof(Elf32_Phdr, p_offset), 4, UINT32_MAX, "cut short"},
        {true, offsetof(Elf32_Phdr, p_memsz), 4, 1, "impossible size"},
        {true, offsetof(Elf32_Phdr, p_vaddr), 4, UINT32_MAX, "impossible size"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer file = {0};
        assemble_elf(good_program, &file);
        size_t base =
            cases[i].in_segment ? load_le(file.bytes + offsetof(Elf32_Ehdr, e_phoff), 4) : 0;
        store_le(file.bytes + base + cases[i].offset, cases[i].size, cases[i].value);
        expect_refusal_of(buffer_span(&file), "{}", cases[i].message);
        buffer_finish(&file);
    }
}

static void a_campaign_that_does_not_fit_the_program_is_explained(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"{'machine': {'isa': 'z80'}}", "machine.isa: 'z80'"},
        {"{'machine': {'memory': [{'start': 65536, 'size': 64, 'access': 'rx'}]}}",
         "machine.memory: the program has 0x4 bytes at 0x40000"},
        {"{'machine': {'uart': 65536}}", "machine.uart: 0x10000 lies in a memory region"},
        {"{'outcomes': {'detected': ['laeve']}}", "no symbol 'laeve'; the nearest is 'leave'"},
        {"{'outcomes': {'corrected': ['counter']}}", "'counter' is not in executable memory"},
        {"{'faults': {'window': {'from': 'counter'}}}", "never arrives at 'counter'"},
        {"{'faults': {'window': {'from': 'leave', 'to': 'start'}}}",
         "never arrives at 'start' after the window opens"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_refusal(good_program, cases[i][0], cases[i][1]);
}

static void a_golden_crash_gives_its_pc_and_cause(void **state)
{
    (void)state;
    expect_refusal("fence; reader: lw a0, 8(zero)", "{}",
                   "crashes at pc 0x10004 (in reader) in cycle 1: load access fault at address "
                   "0x8, which is outside the memory map");
    expect_refusal("auipc t0, 0; sw t0, 0(t0)", "{}",
                   "store access fault at address 0x10000, in a region with access rx");
    expect_refusal("fence", "{}", "pc 0x10004 in cycle 1: fetch access fault");
    expect_refusal("mul a0, a0, a0;" EXIT, "{'machine': {'isa': 'rv32i'}}",
                   "pc 0x10000 in cycle 0: illegal instruction for rv32i");
    expect_refusal("addi a7, zero, 999; ecall", "{}", "bad host call 999");
}

static void a_golden_run_that_never_ends_gives_its_pc(void **state)
{
    (void)state;
    expect_refusal("fence; idle: jal zero, idle", "{}",
                   "never ends: it loops for ever at pc 0x10004 (in idle)");
    expect_refusal("count: addi t0, t0, 1; jal zero, count", "{'machine': {'max_cycles': 1001}}",
                   "never ends: it is at pc 0x10004 (in count) after 1,001 cycles");
    expect_refusal("lui a1, 0x10; lui a2, 0x10; addi a7, zero, 64\n"
                   "print: addi a0, zero, 1; ecall; jal zero, print",
                   "{'machine': {'memory': [{'start': 65536, 'size': 65536, 'access': 'rx'}]}}",
                   "prints too much");
}

static void a_golden_run_may_use_all_of_max_cycles(void **state)
{
    (void)state;
    struct rig rig;
    rig_init(&rig, good_program, rig_keys("{'machine': {'max_cycles': 3}}"));
    assert_int_equal(rig.subject.golden.cycles, 3);
    rig_finish(&rig);
    expect_refusal(good_program, "{'machine': {'max_cycles': 2}}", "raise machine.max_cycles");
}

static void a_golden_run_must_not_reach_an_outcome_symbol(void **state)
{
    (void)state;
    expect_refusal(good_program, "{'outcomes': {'detected': ['leave']}}",
                   "reaches a symbol of outcomes.detected at pc 0x10004 (in leave)");
    expect_refusal(good_program, "{'outcomes': {'corrected': ['start']}}",
                   "reaches a symbol of outcomes.corrected at pc 0x10000 (in start)");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_that_is_no_elf_is_named),
        cmocka_unit_test(a_file_cut_at_any_length_is_refused),
        cmocka_unit_test(a_wrong_header_is_explained),
        cmocka_unit_test(a_campaign_that_does_not_fit_the_program_is_explained),
        cmocka_unit_test(a_golden_crash_gives_its_pc_and_cause),
        cmocka_unit_test(a_golden_run_that_never_ends_gives_its_pc),
        cmocka_unit_test(a_golden_run_may_use_all_of_max_cycles),
        cmocka_unit_test(a_golden_run_must_not_reach_an_outcome_symbol),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
