/* Spaces, patterns and scopes on programs small enough to work out by hand. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#include "tests/support/assembler.h"
#include "tests/support/rig.h"
#include "worker/models/cpu/spaces/coordinate.h"

enum { T0 = 5, T1 = 6, KEPT = DATA_START, SPARE = DATA_START + 4 };

/* Nine cycles: three in `start`, three in `work` and three in `finish`. It exits with 5. */
static const char program[] = ".data; kept: .word 5; spare: .word 0; unused: .word 0\n"
                              ".text; start: lui t1, 0x40; lw t0, 0(t1); addi t2, zero, 1\n"
                              "work: sb t2, 4(t1); fence; addi a0, t0, 0\n"
                              "finish: addi a7, zero, 93; fence; ecall";

/* The caller finishes the rig. */
static bool try_faults(struct rig *rig, const char *source, const char *faults, const char *more)
{
    struct buffer file = {0};
    assemble_elf(source, &file);
    char *keys = format_text("{'faults': {%s}%s}", faults, more);
    bool ok = rig_try(rig, buffer_span(&file), rig_keys(keys));
    free(keys);
    buffer_finish(&file);
    return ok;
}

static void start(struct rig *rig, const char *source, const char *faults, const char *more)
{
    if (!try_faults(rig, source, faults, more))
        fail_msg("%s: %s", faults, rig->error.text);
}

static void expect_refusal(const struct error *error, const char *words)
{
    assert_int_equal(error->status, STATUS_BAD_INPUT);
    if (!strstr(error->text, words))
        fail_msg("'%s' lacks '%s'", error->text, words);
}

static void sizes_count_only_what_is_included(void **state)
{
    (void)state;
    static const struct {
        const char *faults;
        unsigned sizes[5]; /* registers, memory, results, code, skip */
    } cases[] = {
        {"'include': {}", {31 * 32 * 9, 5 * 8 * 9, 5 * 32, 36 * 8 * 9, 9}},
        {"'include': {'functions': ['work']}", {31 * 32 * 3, 5 * 8 * 3, 32, 36 * 8 * 3, 3}},
        {"'include': {'functions': ['.text']}, 'exclude': {'functions': ['work']}",
         {31 * 32 * 6, 5 * 8 * 6, 4 * 32, 36 * 8 * 6, 6}},
        {"'window': {'from': 'work'}, 'exclude': {'functions': ['start', 'finish']}",
         {31 * 32 * 3, 5 * 8 * 3, 32, 36 * 8 * 3, 3}},
        {"'include': {'code_ranges': [{'start': 65540, 'size': 8}]}",
         {31 * 32 * 2, 5 * 8 * 2, 2 * 32, 36 * 8 * 2, 2}},
        {"'include': {'symbols': ['kept', 'work']}",
         {31 * 32 * 9, 4 * 8 * 9, 5 * 32, 12 * 8 * 9, 9}},
        {"'include': {'sections': ['.data', '.text']}, 'exclude': {'symbols': ['kept', 'work']}",
         {31 * 32 * 9, 8 * 9, 5 * 32, 24 * 8 * 9, 9}},
        {"'exclude': {'ranges': [{'start': 65571, 'size': 196575}]}",
         {31 * 32 * 9, 3 * 8 * 9, 5 * 32, 35 * 8 * 9, 9}},
        {"'include': {'registers': ['t0', 'x6', 'fp', 's0']}, 'exclude': {'registers': ['t1']}",
         {2 * 32 * 9, 5 * 8 * 9, 32, 36 * 8 * 9, 9}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig rig;
        char *faults = format_text(
            "'spaces': ['registers', 'memory', 'results', 'code', 'skip'], %s", cases[i].faults);
        start(&rig, program, faults, "");
        for (unsigned space = 0; space < COUNT_OF(cases[i].sizes); space++)
            assert_int_equal(rig.survey.spaces[space].size, cases[i].sizes[space]);
        assert_int_equal(rig.survey.memory_bytes, 5);
        rig_finish(&rig);
        free(faults);
    }
}

static void choices_that_mean_nothing_are_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"'spaces': ['fp-registers']", "lacks the F extension"},
        {"'spaces': ['skip'], 'pattern': 'zero'", "zero means nothing in the space skip"},
        {"'spaces': ['results'], 'pattern': 'stuck-at-1'", "nothing in the space results"},
        {"'spaces': ['pc'], 'pattern': 'stuck-at-0', 'window': {'to': 'work'}",
         "faults.window cannot"},
        {"'spaces': ['pc'], 'pattern': 'stuck-at-0', 'exclude': {'functions': ['work']}",
         "functions and code_ranges cannot"},
        {"'include': {'functions': ['wrok']}",
         "faults.include.functions: the program has no function 'wrok'; the nearest is 'work'"},
        {"'include': {'functions': ['kept']}", "list it under symbols"},
        {"'exclude': {'symbols': ['kep']}", "the nearest is 'kept'"},
        {"'exclude': {'sections': ['data']}", "the nearest is '.data'"},
        {"'exclude': {'registers': ['spp']}", "the nearest is 'sp'"},
        {"'exclude': {'registers': ['x0']}", "always zero"},
        {"'exclude': {'registers': ['fa0']}", "has no register 'fa0'"},
        {"'exclude': {'functions': ['.text']}", "leave no cycle"},
        {"'include': {'symbols': ['unused']}", "the space memory is empty"},
        {"'include': {'registers': ['s5']}", "the space results is empty"},
        {"'spaces': ['code'], 'include': {'symbols': ['kept']}", "the space code is empty"},
        {"'include': {'registers': ['t0']}, 'exclude': {'registers': ['x5']}", "no x register"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig rig;
        assert_false(try_faults(&rig, program, cases[i][0], ""));
        expect_refusal(&rig.error, cases[i][1]);
        rig_finish(&rig);
    }
}

static void coordinates_outside_a_space_are_refused(void **state)
{
    (void)state;
    static const struct {
        enum space_kind space;
        uint64_t cycle, location, bit;
        const char *words;
    } cases[] = {
        {SPACE_REGISTERS, 9, T0, 0, "cycles 0 to 8"},
        {SPACE_REGISTERS, 0, T0, 0, "outside faults.window"},
        {SPACE_REGISTERS, 7, T0, 0, "leaves its instruction out"},
        {SPACE_REGISTERS, 3, T0, 32, "is 31"},
        {SPACE_REGISTERS, 3, 2, 0, "only 1, 3 to 31"},
        {SPACE_MEMORY, 3, KEPT, 8, "is 7"},
        {SPACE_MEMORY, 3, SPARE, 0, "leaves it out"},
        {SPACE_MEMORY, 3, SPARE + 4, 0, "never loads"},
        {SPACE_MEMORY, 3, KEPT + (1ULL << 32), 0, "outside the memory map"},
        {SPACE_CODE, 3, KEPT, 0, "never fetches"},
        {SPACE_RESULTS, 3, T0, 0, "no result"},
        {SPACE_RESULTS, 5, T0, 0, "writes register 10"},
        {SPACE_SKIP, 3, 1, 0, "only 0"},
    };
    struct rig rig;
    start(&rig, program,
          "'window': {'from': 'work'}, 'exclude': {'functions': ['finish'], 'registers': ['sp'], "
          "'symbols': ['spare']}",
          "");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct finding finding;
        assert_false(coordinate_find(rig.subject.target, cases[i].space, cases[i].cycle,
                                     cases[i].location, cases[i].bit, NULL, &finding, &rig.error));
        expect_refusal(&rig.error, cases[i].words);
    }
    rig_finish(&rig);
}

static void patterns_change_the_bits_that_they_name(void **state)
{
    (void)state;
    static const struct {
        enum pattern pattern;
        unsigned bit;
        uint64_t after;
    } cases[] = {
        {PATTERN_SINGLE_BIT, 63, 0x8123456789abcdef}, {PATTERN_DOUBLE_BIT, 31, 0x0123456609abcdef},
        {PATTERN_BYTE_BURST, 6, 0x01dc456789abcdef},  {PATTERN_ZERO, 0, 0},
        {PATTERN_STUCK_AT_0, 0, 0x0123456789abcdee},  {PATTERN_STUCK_AT_0, 4, 0x0123456789abcdef},
        {PATTERN_STUCK_AT_1, 0, 0x0123456789abcdef},  {PATTERN_STUCK_AT_1, 4, 0x0123456789abcdff},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct fault fault = fault_at(&(struct fault_model){cases[i].pattern, 64},
                                      SPACE_FP_REGISTERS, 0, 3, cases[i].bit);
        assert_int_equal(fault.location, X_REGISTERS + 3);
        assert_int_equal(fault_corrupt(&fault, 0x0123456789abcdef), cases[i].after);
    }
}

static uint64_t random_value(uint64_t seed, uint64_t cycle, uint64_t location, unsigned bit)
{
    struct fault fault = fault_at(&(struct fault_model){PATTERN_RANDOM, .seed = seed},
                                  SPACE_REGISTERS, cycle, location, bit);
    assert_int_equal(fault_corrupt(&fault, 0), fault_corrupt(&fault, UINT32_MAX));
    assert_in_range(fault.flip, 0, UINT32_MAX);
    return fault.flip;
}

static void a_random_value_is_that_of_the_last_cycle_in_scope(void **state)
{
    (void)state;
    uint64_t value = random_value(7, 2, T0, 9);
    assert_int_not_equal(random_value(8, 2, T0, 9), value);
    assert_int_not_equal(random_value(7, 3, T0, 9), value);
    assert_int_not_equal(random_value(7, 2, T1, 9), value);
    assert_int_not_equal(random_value(7, 2, T0, 8), value);

    /* t1 is written in cycle 0 and read in cycles 1 and 3. */
    struct rig rig;
    struct finding finding;
    start(&rig, program, "'pattern': 'random', 'exclude': {'functions': ['work']}",
          ", 'sampling': {'seed': 7}");
    assert_true(
        coordinate_find(rig.subject.target, SPACE_REGISTERS, 2, T1, 9, NULL, &finding, &rig.error));
    assert_int_equal(finding.last_cycle, 2);
    assert_int_equal(finding.fault.flip, random_value(7, 2, T1, 9));
    rig_finish(&rig);
}

static void a_stuck_bit_outlasts_writes(void **state)
{
    (void)state;
    static const char source[] = ".data; .word 0; .text; lui t1, 0x40; addi t0, zero, 6\n"
                                 "sb t0, 0(t1); lbu a0, 0(t1); addi a7, zero, 93; ecall";
    struct rig rig;
    start(&rig, source, "'spaces': ['registers', 'memory'], 'pattern': 'stuck-at-0'", "");
    assert_int_equal(rig.survey.spaces[RIG_REGISTERS].size, 31 * 32);
    assert_int_equal(rig.survey.spaces[RIG_MEMORY].size, 8);
    for (unsigned bit = 0; bit < 8; bit++) {
        enum ending ending = 6 >> bit & 1 ? ENDING_DETECTED : ENDING_MASKED;
        assert_int_equal(rig_ending(&rig, RIG_REGISTERS, 0, T0, bit), ending);
        assert_int_equal(rig_ending(&rig, RIG_MEMORY, 0, DATA_START, bit), ending);
    }
    word_list classes = rig_classes(&rig, RIG_MEMORY);
    assert_int_equal(classes.count, 1);
    assert_int_equal(classes.items[0].bits, 6);
    free(classes.items);
    rig_finish(&rig);
}

static void a_skipped_instruction_has_no_effect(void **state)
{
    (void)state;
    static const enum ending endings[] = {
        CRASH_BAD_LOAD,  ENDING_DETECTED,     ENDING_MASKED, ENDING_MASKED,   ENDING_MASKED,
        ENDING_DETECTED, CRASH_BAD_HOST_CALL, ENDING_MASKED, CRASH_BAD_FETCH,
    };
    struct rig rig;
    start(&rig, program, "'spaces': ['skip']",
          ", 'machine': {'memory': [{'start': 65536, 'size': 36, 'access': 'rx'},"
          " {'start': 262144, 'size': 12, 'access': 'rw'}]}");
    for (uint64_t cycle = 0; cycle < COUNT_OF(endings); cycle++)
        assert_int_equal(rig_ending(&rig, 0, cycle, 0, 0), endings[cycle]);
    rig_finish(&rig);
}

/* Every space has faults that make the two copies of 5 differ, or take the branch's place. */
static void marks_count_in_every_space(void **state)
{
    (void)state;
    static const char source[] =
        ".data; .word 5; .text; lui t1, 0x40; lw t0, 0(t1); addi t2, zero, 5; fence\n"
        "fmv.w.x f0, t2; fmv.x.w t2, f0\n"
        "beq t0, t2, out; fence; alarm: fence; fence; out: addi a0, zero, 0; addi a7, zero, 93; "
        "ecall";
    static const char *const faults[] = {
        "'spaces': ['registers', 'memory', 'results', 'pc', 'code', 'skip', 'fp-registers']",
        "'spaces': ['registers', 'fp-registers', 'memory', 'results', 'code'], 'pattern': 'random'",
        "'spaces': ['registers', 'fp-registers', 'memory', 'code'], 'pattern': 'stuck-at-1'",
    };
    static const char machine[] = ", 'machine': {'isa': 'rv32imf'}";
    for (size_t i = 0; i < 2 * COUNT_OF(faults); i++) {
        enum outcome outcome = i % 2 ? OUTCOME_CORRECTED : OUTCOME_DETECTED;
        char *marks =
            format_text("%s, 'outcomes': {'%s': ['alarm']}", machine, outcome_name(outcome));
        struct rig marked, bare;
        start(&marked, source, faults[i / 2], marks);
        start(&bare, source, faults[i / 2], machine);
        for (unsigned space = 0; space < marked.survey.space_count; space++) {
            word_list words = rig_classes(&marked, space);
            struct endings *with = rig_run(&marked, ENGINE_FAST, space, words.items, words.count);
            struct endings *without = rig_run(&bare, ENGINE_FAST, space, words.items, words.count);
            uint32_t changed = 0;
            for (size_t w = 0; w < words.count; w++)
                changed |= endings_with(&with[w], words.items[w].bits, outcome) &
                           endings_with(&without[w], words.items[w].bits, OUTCOME_MASKED);
            assert_int_not_equal(changed, 0);
            free(with);
            free(without);
            free(words.items);
        }
        rig_finish(&marked);
        rig_finish(&bare);
        free(marks);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sizes_count_only_what_is_included),
        cmocka_unit_test(choices_that_mean_nothing_are_refused),
        cmocka_unit_test(coordinates_outside_a_space_are_refused),
        cmocka_unit_test(patterns_change_the_bits_that_they_name),
        cmocka_unit_test(a_random_value_is_that_of_the_last_cycle_in_scope),
        cmocka_unit_test(a_stuck_bit_outlasts_writes),
        cmocka_unit_test(a_skipped_instruction_has_no_effect),
        cmocka_unit_test(marks_count_in_every_space),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
