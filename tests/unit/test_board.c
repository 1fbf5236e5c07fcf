/* What is inferred about a board, and variables as output. */
#include <elf.h>

#include "tests/support/assembler.h"
#include "tests/support/check.h"
#include "tests/support/rig.h"

#define EXIT "addi a7, zero, 93; ecall\n"
#define GIVEN_MAP "'memory': [{'start': 65536, 'size': 262144, 'access': 'rwx'}]"

static void expect_map(const struct rig *rig, const char *expected)
{
    const json_t *regions = json_object_get(rig->survey.machine, "memory");
    struct buffer text = {0};
    for (size_t i = 0; i < json_array_size(regions); i++) {
        const json_t *region = json_array_get(regions, i);
        buffer_print(&text, "%s%x+%x %s", i ? ", " : "", (unsigned)setting_integer(region, "start"),
                     (unsigned)setting_integer(region, "size"), setting_text(region, "access"));
    }
    assert_string_equal(buffer_text(&text), expected);
    buffer_finish(&text);
}

static void stacks_are_found_from_what_start_up_does(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"li sp, 0x48000; addi sp, sp, -32; sw ra, 0(sp);" EXIT ".data; .word 1",
         "10000+18 rx, 40000+8000 rw"},
        {"lui sp, 0x48; addi sp, sp, -16; addi sp, sp, -16; sw ra, 0(sp);" EXIT ".data; .word 1",
         "10000+18 rx, 40000+7ff0 rw"},
        {"li sp, 0x20004000; sw ra, -4(sp);" EXIT, "10000+14 rx, 20000000+4000 rw"},
        {"li sp, 0; sw ra, -4(sp);" EXIT, "10000+14 rx, fff00000+100000 rw"},
        {"li sp, 0x20004000;" EXIT, "10000+10 rx"},
        {"lw a0, 0(sp);" EXIT ".data; .word 1", "10000+c rx, 40000+1000 rw, 7fe00000+100000 rw"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig rig;
        rig_init(&rig, cases[i][0], NULL);
        expect_map(&rig, cases[i][1]);
        rig_finish(&rig);
    }
}

static void a_loader_passes_the_programs_name(void **state)
{
    (void)state;
    static const char *const keys[] = {"{}", "{'machine': {'stack': 327680, " GIVEN_MAP "}}"};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        struct rig rig;
        rig_init(&rig, "lw a0, 0(sp); lw a1, 4(sp); li a2, 7; li a7, 64; ecall;" EXIT,
                 rig_keys(keys[i]));
        assert_true(span_equal(rig.subject.golden.output[0], span_of_text("program")));
        rig_finish(&rig);
    }
}

static void segments_may_overlap_or_be_copied_from_flash(void **state)
{
    (void)state;
    static const struct {
        uint32_t address, load_address;
        const char *map;
    } cases[] = {
        {0x40000, 0x10010, "10000+10 rx, 10010+4 r, 40000+4 rw"},
        {0x10010, 0x10010, "10000+10 rx, 10010+4 rw"},
        {0x1000c, 0x1000c, "10000+c rx, 1000c+4 rwx"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer file = {0};
        assemble_elf("fence;" EXIT "fence; .data; .word 1", &file);
        uint8_t *data = file.bytes + load_le(file.bytes + offsetof(Elf32_Ehdr, e_phoff), 4) +
                        sizeof(Elf32_Phdr);
        store_le(data + offsetof(Elf32_Phdr, p_vaddr), 4, cases[i].address);
        store_le(data + offsetof(Elf32_Phdr, p_paddr), 4, cases[i].load_address);
        struct rig rig;
        assert_true(rig_try(&rig, buffer_span(&file), NULL));
        expect_map(&rig, cases[i].map);
        rig_finish(&rig);
        buffer_finish(&file);
    }
}

static void a_given_map_has_only_the_devices_that_it_names(void **state)
{
    (void)state;
    static const char source[] = EXIT ".data; tohost: .word 0; .word 0";
    struct rig rig;
    rig_init(&rig, source, NULL);
    assert_int_equal(setting_integer(rig.survey.machine, "clint"), 0x2000000);
    assert_int_equal(setting_integer(rig.survey.machine, "tohost"), DATA_START);
    rig_finish(&rig);
    rig_init(&rig, source, rig_keys("{'machine': {" GIVEN_MAP "}}"));
    for (const char *const *key = (const char *[]){"uart", "clint", "finisher", "tohost", NULL};
         *key; key++)
        assert_null(json_object_get(rig.survey.machine, *key));
    rig_finish(&rig);
    rig_init(&rig, source, rig_keys("{'machine': {'tohost': 262144, " GIVEN_MAP "}}"));
    expect_map(&rig, "10000+30000 rwx, 40008+fff8 rwx");
    rig_finish(&rig);
}

static void variables_are_judged_with_their_tolerance(void **state)
{
    (void)state;
    struct rig rig;
    rig_init(&rig,
             "fence; done: ebreak; .data; exact: .word 7; near: .word -100; real: .word 0x3f800000",
             rig_keys("{'machine': {'end': ['done']}, 'outputs': ["
                      "{'variable': 'exact', 'type': 'uint16', 'count': 2},"
                      "{'variable': 'near', 'type': 'int32', 'absolute': 4},"
                      "{'variable': 'real', 'type': 'float', 'relative': 0.25}]}"));
    assert_true(span_equal(rig.subject.golden.output[0],
                           span_of_text("exact = 7 0\nnear = -100\nreal = 1\n")));
    assert_int_equal(rig.survey.spaces[RIG_MEMORY].size, 12 * 8 * 2);
    static const struct {
        unsigned byte, bit;
        enum ending ending;
    } flips[] = {
        {3, 0, ENDING_SDC},        {4, 2, ENDING_TOLERABLE}, {4, 3, ENDING_SDC},
        {10, 5, ENDING_TOLERABLE}, {10, 6, ENDING_SDC},      {11, 6, ENDING_SDC},
    };
    for (size_t i = 0; i < COUNT_OF(flips); i++)
        assert_int_equal(rig_ending(&rig, RIG_MEMORY, 0, DATA_START + flips[i].byte, flips[i].bit),
                         flips[i].ending);
    rig_finish(&rig);
}

static void what_cannot_work_is_explained(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"{}", "machine:\n  end: 0x10008"},
        {"{'outputs': [{'variable': 'sum'}]}", "outputs: the size of 'sum' is not known"},
        {"{'outputs': [{'variable': 'sum', 'absolute': 1}]}", "needs a type"},
        {"{'outputs': [{'variable': 'sum', 'type': 'double'}]}", "not all in readable memory"},
        {"{'outputs': [{'variable': 'sum', 'type': 'double', 'count': 4000000}]}", "16 MiB"},
        {"{'machine': {'uart': 33554432, 'clint': 33554432}}", "overlaps machine.uart"},
        {"{'machine': {'stack': 4096, " GIVEN_MAP "}}", "machine.stack"},
        {"{'machine': {'end': ['mian']}}", "machine.end: the program has no symbol"},
    };
    struct buffer file = {0};
    assemble_elf("jal ra, main; ebreak; main: jal zero, main; .data; sum: .word 0", &file);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig rig;
        assert_false(rig_try(&rig, buffer_span(&file), rig_keys(cases[i][0])));
        assert_contains(rig.error.text, cases[i][1]);
        rig_finish(&rig);
    }
    buffer_finish(&file);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stacks_are_found_from_what_start_up_does),
        cmocka_unit_test(a_loader_passes_the_programs_name),
        cmocka_unit_test(segments_may_overlap_or_be_copied_from_flash),
        cmocka_unit_test(a_given_map_has_only_the_devices_that_it_names),
        cmocka_unit_test(variables_are_judged_with_their_tolerance),
        cmocka_unit_test(what_cannot_work_is_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
