/* The rules that give an experiment on the cpu model its outcome, on both engines. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#include "tests/support/assembler.h"
#include "tests/support/rig.h"

enum { T0 = 5, A0 = 10, A1, A2, A7 = 17 };

#define EXIT "addi a7, zero, 93; ecall\n"
#define EXIT_0 "addi a0, zero, 0;" EXIT
#define MARKS "{'outcomes': {'detected': ['panic'], 'corrected': ['repair']}}"
#define UART "{'machine': {'uart': 268435456}}"

/* A register flip, and how it ends. */
struct flip {
    uint64_t cycle;
    unsigned location, bit;
    enum ending ending;
};

static void expect_flips(const char *source, const char *keys, const struct flip *flips,
                         size_t count)
{
    struct rig rig;
    rig_init(&rig, source, rig_keys(keys));
    for (const struct flip *flip = flips; flip < flips + count; flip++) {
        enum ending ending =
            rig_ending(&rig, RIG_REGISTERS, flip->cycle, flip->location, flip->bit);
        if (ending != flip->ending)
            fail_msg("flip %td ends as %d, not %d", flip - flips, ending, flip->ending);
    }
    rig_finish(&rig);
}

#define EXPECT_FLIPS(source, keys, ...)                      \
    expect_flips(source, keys, (struct flip[]){__VA_ARGS__}, \
                 COUNT_OF(((struct flip[]){__VA_ARGS__})))

static void expect_output(const struct rig *rig, unsigned stream, const char *text)
{
    assert_true(span_equal(rig->subject.golden.output[stream], span_of_text(text)));
}

static void the_exit_status_has_eight_bits(void **state)
{
    (void)state;
    EXPECT_FLIPS(EXIT, "{}", {1, A0, 7, ENDING_DETECTED}, {1, A0, 8, ENDING_MASKED},
                 {0, A7, 0, ENDING_MASKED}, {1, A7, 0, CRASH_BAD_HOST_CALL});
}

static void writes_are_judged_by_stream_content_and_length(void **state)
{
    (void)state;
    const char *source = ".data; text: .byte 97; .byte 97; .byte 98; .text\n"
                         "addi a0, zero, 1; li a1, text; addi a2, zero, 1\n"
                         "addi a7, zero, 64; ecall;" EXIT_0;
    EXPECT_FLIPS(source, "{}", {5, A1, 0, ENDING_MASKED}, {5, A1, 1, ENDING_SDC},
                 {5, A2, 0, ENDING_SDC}, {5, A2, 1, ENDING_SDC}, {5, A0, 1, ENDING_SDC},
                 {5, A1, 31, CRASH_BAD_HOST_CALL}, {5, A2, 2, CRASH_BAD_HOST_CALL});
    const char *either = ".data; text: .byte 97; .text\n"
                         "addi a0, t0, 1; li a1, text; addi a2, zero, 1\n"
                         "addi a7, zero, 64; ecall;" EXIT_0;
    EXPECT_FLIPS(either, "{}", {0, T0, 0, ENDING_SDC});
}

static void a_write_returns_its_length_or_a_bad_descriptor(void **state)
{
    (void)state;
    static const struct {
        int descriptor, address, length, result;
        const char *output, *errors;
    } cases[] = {
        {1, DATA_START, 2, 2, "hi", ""},
        {2, DATA_START, 1, 1, "", "h"},
        {1, 0, 0, 0, "", ""},
        {3, 0, 2, -9, "", ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *source = format_text(".data; .byte 104; .byte 105; .text\n"
                                   "li a0, %d; li a1, %d; li a2, %d; li a7, 64; ecall;" EXIT,
                                   cases[i].descriptor, cases[i].address, cases[i].length);
        struct rig rig;
        rig_init(&rig, source, NULL);
        assert_int_equal(rig.subject.golden.exit_status, cases[i].result & 0xff);
        expect_output(&rig, 0, cases[i].output);
        expect_output(&rig, 1, cases[i].errors);
        rig_finish(&rig);
        free(source);
    }
}

static void each_crash_has_its_cause(void **state)
{
    (void)state;
    const char *data = ".data; .word 0; .word 0; .text; lui t0, 0x40\n"
                       "lw a0, 0(t0); sw a0, 0(t0);" EXIT_0;
    EXPECT_FLIPS(data, "{}", {1, T0, 0, ENDING_MASKED}, {1, T0, 3, CRASH_BAD_LOAD},
                 {2, T0, 3, CRASH_BAD_STORE});
    EXPECT_FLIPS(".data; .word 0; .text; lui t0, 0x40; sw a0, 0(t0);" EXIT,
                 "{'machine': {'memory': ["
                 "{'start': 65536, 'size': 16, 'access': 'rx'},"
                 "{'start': 262144, 'size': 4, 'access': 'rw'},"
                 "{'start': 262148, 'size': 4, 'access': 'r'}]}}",
                 {1, T0, 0, CRASH_BAD_STORE}, {1, T0, 2, CRASH_BAD_STORE});
    const char *jump = "li t0, exit; jalr zero, 0(t0); .word 0\n"
                       "exit: jal zero, leave; ebreak; .word 0; leave:" EXIT;
    EXPECT_FLIPS(jump, "{}", {2, T0, 0, ENDING_MASKED}, {2, T0, 1, CRASH_MISALIGNED_FETCH},
                 {2, T0, 2, CRASH_BREAKPOINT}, {2, T0, 3, CRASH_ILLEGAL_INSTRUCTION},
                 {2, T0, 20, CRASH_BAD_FETCH});
}

/* Runs for 5 cycles, and for `cycles` once t0 is flipped. The last of them is `last`. */
static void expect_detour(unsigned cycles, const char *last, const char *keys, enum ending ending)
{
    struct buffer source = {0};
    buffer_print(&source, "addi a7, zero, 93; bne t0, zero, detour; fence; fence; ecall; detour:");
    for (unsigned i = 3; i < cycles; i++)
        buffer_print(&source, "fence\n");
    buffer_print(&source, "%s; panic: repair: ecall", last);
    EXPECT_FLIPS(buffer_text(&source), keys, {1, T0, 0, ending});
    buffer_finish(&source);
}

static void a_hang_needs_one_cycle_more_than_the_limit(void **state)
{
    (void)state;
    expect_detour(15, "ecall", "{}", ENDING_MASKED);
    expect_detour(16, "ecall", "{}", ENDING_HANG);
    expect_detour(5, "ecall", "{'outcomes': {'hang_after': 1}}", ENDING_MASKED);
    expect_detour(6, "ecall", "{'outcomes': {'hang_after': 1}}", ENDING_HANG);
    expect_detour(7, "ecall", "{'outcomes': {'hang_after': 1.4}}", ENDING_MASKED);
    expect_detour(8, "ecall", "{'outcomes': {'hang_after': 1.59}}", ENDING_HANG);
}

static void only_what_happens_within_the_limit_counts(void **state)
{
    (void)state;
    expect_detour(15, "ebreak", "{}", CRASH_BREAKPOINT);
    expect_detour(16, "ebreak", "{}", ENDING_HANG);
    expect_detour(15, "jalr zero, 0(zero)", "{}", CRASH_BAD_FETCH);
    expect_detour(16, "jalr zero, 0(zero)", "{}", ENDING_HANG);
    expect_detour(14, "fence", MARKS, ENDING_DETECTED);
    expect_detour(15, "fence", MARKS, ENDING_HANG);
}

static void the_first_rule_that_applies_wins(void **state)
{
    (void)state;
    /* Each is what follows a pass through `repair`. The golden run prints nothing. */
    static const struct {
        const char *sequel;
        enum ending ending;
    } cases[] = {
        {EXIT, ENDING_CORRECTED},
        {"sb t0, 0(tp);" EXIT, ENDING_SDC},
        {"sb t0, 0(tp); addi a0, zero, 1;" EXIT, ENDING_DETECTED},
        {"sb t0, 0(tp); jal zero, panic", ENDING_DETECTED},
        {"sb t0, 0(tp); spin: jal zero, spin", ENDING_HANG},
        {"sb t0, 0(tp); ebreak", CRASH_BREAKPOINT},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *source =
            format_text("lui tp, 0x10000; bne t0, zero, repair;" EXIT "panic: ebreak; repair: %s",
                        cases[i].sequel);
        EXPECT_FLIPS(source,
                     "{'machine': {'uart': 268435456},"
                     " 'outcomes': {'detected': ['panic'], 'corrected': ['repair']}}",
                     {1, T0, 0, cases[i].ending});
        free(source);
    }
}

/* Static functions of several files may share a name, and compilers make copies of a function. */
static void every_function_of_a_name_is_marked(void **state)
{
    (void)state;
    struct image image = {0};
    assemble(".data; panic.0: .word 0; .text\n"
             "bne t0, zero, twin; bne a1, zero, panic.part.0; bne a2, zero, panicked;" EXIT
             "panic: ebreak; twin: ebreak; panic.part.0: ebreak; panicked: ebreak",
             &image);
    memcpy(image.labels.items[2].name, "panic", sizeof "panic");
    struct buffer file = {0};
    image_write_elf(&image, &file);
    struct rig rig;
    assert_true(
        rig_try(&rig, buffer_span(&file), rig_keys("{'outcomes': {'detected': ['panic']}}")));
    assert_int_equal(rig_ending(&rig, RIG_REGISTERS, 0, T0, 0), ENDING_DETECTED);
    assert_int_equal(rig_ending(&rig, RIG_REGISTERS, 1, A1, 0), ENDING_DETECTED);
    assert_int_equal(rig_ending(&rig, RIG_REGISTERS, 2, A2, 0), CRASH_BREAKPOINT);
    rig_finish(&rig);
    buffer_finish(&file);
    image_finish(&image);
}

static void a_function_that_is_left_only_as_a_copy_is_marked(void **state)
{
    (void)state;
    static const struct flip flips[] = {{0, T0, 0, ENDING_DETECTED}};
    expect_flips("bne t0, zero, panic.constprop.0;" EXIT "panic.constprop.0: ebreak",
                 "{'outcomes': {'detected': ['panic']}}", flips, COUNT_OF(flips));
}

static void a_shared_name_is_refused_where_one_address_is_needed(void **state)
{
    (void)state;
    struct image image = {0};
    assemble(".data; sum: .word 0; other: .word 0; .text; go: addi a0, zero, 0; twin:" EXIT,
             &image);
    memcpy(image.labels.items[1].name, "sum", sizeof "sum");
    memcpy(image.labels.items[3].name, "go", sizeof "go");
    struct buffer file = {0};
    image_write_elf(&image, &file);
    static const char *const cases[][2] = {
        {"{'outputs': [{'variable': 'sum', 'type': 'int32'}]}",
         "outputs: the program has more than one symbol 'sum', as at 0x40000 and 0x40004; give an "
         "address, or rename one"},
        {"{'faults': {'window': {'from': 'go'}}}",
         "faults.window.from: the program has more than one symbol 'go', as at 0x10000 and "
         "0x10004; give an address, or rename one"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig rig;
        assert_false(rig_try(&rig, buffer_span(&file), rig_keys(cases[i][0])));
        assert_string_equal(rig.error.text, cases[i][1]);
        rig_finish(&rig);
    }
    buffer_finish(&file);
    image_finish(&image);
}

static void the_uart_prints_the_low_byte_and_is_in_no_space(void **state)
{
    (void)state;
    const char *source = "lui tp, 0x10000; addi t0, zero, 0x168; sb t0, 0(tp); sw t0, 0(tp)\n"
                         "lbu a0, 5(tp);" EXIT;
    struct rig rig;
    rig_init(&rig, source, rig_keys(UART));
    expect_output(&rig, 0, "hh");
    assert_int_equal(rig.subject.golden.exit_status, 0x60); /* ready to send */
    assert_int_equal(rig.survey.spaces[RIG_MEMORY].size, 0);
    rig_finish(&rig);
    EXPECT_FLIPS(source, UART, {2, T0, 7, ENDING_SDC}, {2, T0, 8, ENDING_MASKED});
}

static void setting_the_baud_rate_prints_nothing(void **state)
{
    (void)state;
    struct rig rig;
    rig_init(&rig,
             "lui tp, 0x10000; addi t0, zero, 0x80; addi t1, zero, 120\n"
             "sb t0, 3(tp); sb t1, 0(tp); sb zero, 3(tp); sb t1, 0(tp);" EXIT,
             rig_keys(UART));
    expect_output(&rig, 0, "x");
    rig_finish(&rig);
}

static void each_space_strikes_at_its_moment(void **state)
{
    (void)state;
    struct rig rig;
    rig_init(&rig, "auipc t0, 0; lbu a0, 16(t0);" EXIT ".word 0", NULL);
    const uint32_t constant = TEXT_START + 16;
    assert_int_equal(rig_ending(&rig, RIG_REGISTERS, 1, A0, 0), ENDING_MASKED);
    assert_int_equal(rig_ending(&rig, RIG_RESULTS, 1, A0, 0), ENDING_DETECTED);
    assert_int_equal(rig_ending(&rig, RIG_MEMORY, 1, constant, 0), ENDING_DETECTED);
    assert_int_equal(rig_ending(&rig, RIG_MEMORY, 2, constant, 0), ENDING_MASKED);
    assert_int_equal(rig_ending(&rig, RIG_PC, 0, 0, 0), CRASH_MISALIGNED_FETCH);
    assert_int_equal(rig_ending(&rig, RIG_PC, 0, 0, 3), ENDING_MASKED);
    assert_int_equal(rig_ending(&rig, RIG_PC, 0, 0, 4), CRASH_ILLEGAL_INSTRUCTION);
    assert_int_equal(rig.survey.spaces[RIG_REGISTERS].size, 31 * 32 * 4);
    assert_int_equal(rig.survey.spaces[RIG_MEMORY].size, 8 * 4);
    assert_int_equal(rig.survey.spaces[RIG_RESULTS].size, 32 * 3);
    assert_int_equal(rig.survey.spaces[RIG_PC].size, 32 * 4);
    rig_finish(&rig);
}

/* The region starts in the middle of a word, with an instruction that is also read as data. */
static void a_flip_in_the_first_bytes_of_a_region_of_code_is_fetched(void **state)
{
    (void)state;
    struct rig rig;
    rig_init(&rig, "li t0, far; lbu t1, 0(t0); jalr zero, 0(t0); .half 0; far:" EXIT_0,
             rig_keys("{'machine': {'isa': 'rv32ic', 'memory': ["
                      "{'start': 65536, 'size': 18, 'access': 'rx'},"
                      "{'start': 65554, 'size': 14, 'access': 'rwx'}]}}"));
    assert_int_equal(rig_ending(&rig, RIG_MEMORY, 2, TEXT_START + 18, 6),
                     CRASH_ILLEGAL_INSTRUCTION);
    rig_finish(&rig);
}

static void a_window_ends_at_the_next_arrival(void **state)
{
    (void)state;
    static const struct {
        const char *window;
        uint64_t first, cycles;
    } cases[] = {
        {"'from': 'loop', 'to': 'loop'", 1, 3},
        {"'from': 'step', 'to': 'loop'", 2, 2},
        {"'from': 'loop', 'to': 'leave'", 1, 6},
        {"'from': 'leave'", 7, 2},
        {"'to': '0x10008'", 0, 2},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *keys = format_text("{'faults': {'window': {%s}}}", cases[i].window);
        struct rig rig;
        rig_init(&rig,
                 "addi t0, zero, 2; loop: fence; step: addi t0, t0, -1\n"
                 "bne t0, zero, loop; leave:" EXIT,
                 rig_keys(keys));
        word_list classes = rig_classes(&rig, RIG_PC);
        assert_int_equal(classes.count, cases[i].cycles);
        for (size_t j = 0; j < classes.count; j++)
            assert_int_equal(classes.items[j].cycle, cases[i].first + j);
        free(classes.items);
        rig_finish(&rig);
        free(keys);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_exit_status_has_eight_bits),
        cmocka_unit_test(writes_are_judged_by_stream_content_and_length),
        cmocka_unit_test(a_write_returns_its_length_or_a_bad_descriptor),
        cmocka_unit_test(each_crash_has_its_cause),
        cmocka_unit_test(a_hang_needs_one_cycle_more_than_the_limit),
        cmocka_unit_test(only_what_happens_within_the_limit_counts),
        cmocka_unit_test(the_first_rule_that_applies_wins),
        cmocka_unit_test(every_function_of_a_name_is_marked),
        cmocka_unit_test(a_function_that_is_left_only_as_a_copy_is_marked),
        cmocka_unit_test(a_shared_name_is_refused_where_one_address_is_needed),
        cmocka_unit_test(the_uart_prints_the_low_byte_and_is_in_no_space),
        cmocka_unit_test(setting_the_baud_rate_prints_nothing),
        cmocka_unit_test(each_space_strikes_at_its_moment),
        cmocka_unit_test(a_flip_in_the_first_bytes_of_a_region_of_code_is_fetched),
        cmocka_unit_test(a_window_ends_at_the_next_arrival),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
