/* The ways in which a guest prints, reads and stops, and what faults in them lead to. */
#include "tests/support/assembler.h"
#include "tests/support/check.h"
#include "tests/support/rig.h"

enum { T1 = 6, A0 = 10, A7 = 17 };

#define LINUX(number) "addi a7, zero, " #number "; ecall\n"
#define EXIT LINUX(93)
#define SEMIHOST(number, parameter)                  \
    "li a1, " #parameter "; addi a0, zero, " #number \
    "; slli zero, zero, 31; ebreak; srai zero, zero, 7\n"
#define PRINT(size) "li a0, 1; li a1, room; li a2, " #size ";" LINUX(64)
#define PUT(value, offset) "li t1, " #value "; sw t1, " #offset "(t0)\n"
#define REST "rest: jal zero, rest\n"
#define WORDS_4 ".word 0; .word 0; .word 0; .word 0\n"
#define DATA                                                                  \
    ".data; hi: .word 0x6968; name: .word 0x6e69; terminal: .word 0x74743a\n" \
    "room:" WORDS_4 WORDS_4 WORDS_4 WORDS_4 WORDS_4 WORDS_4 WORDS_4 WORDS_4 "\n"
#define TOHOST "tohost: .word 0; .word 0; fromhost: .word 0; .word 0\n"

/* The input is the file `in`, with "abc". */
static void start(struct rig *rig, const char *source)
{
    struct buffer file = {0};
    assemble_elf(source, &file);
    bool ok = rig_try_with_input(rig, buffer_span(&file), rig_keys("{'input': 'folder/in'}"),
                                 span_of_text("abc"));
    buffer_finish(&file);
    if (!ok)
        give_up("%s", rig->error.text);
}

/* No bit outside the classes matters, and the engines agree: so the observer misses nothing. */
static void expect_sound_classes(struct rig *rig, enum rig_space space, uint64_t first,
                                 uint64_t end)
{
    word_list classes = rig_classes(rig, space);
    for (uint64_t location = first; location < end; location++)
        for (uint64_t cycle = 0; cycle < rig->subject.golden.cycles; cycle++) {
            enum ending expected = ENDING_MASKED;
            for (const struct word *word = classes.items; word < classes.items + classes.count;
                 word++)
                if (word->location == location && word->cycle - cycle < word->weight)
                    expected = rig_ending(rig, space, word->cycle, location, 0);
            assert_int_equal(rig_ending(rig, space, cycle, location, 0), expected);
        }
    free(classes.items);
}

static void expect_run(const char *source, const char *output, const char *errors, int status)
{
    struct rig rig;
    start(&rig, source);
    assert_true(span_equal(rig.subject.golden.output[0], span_of_text(output)));
    assert_true(span_equal(rig.subject.golden.output[1], span_of_text(errors)));
    assert_int_equal(rig.subject.golden.exit_status, status);
    expect_sound_classes(&rig, RIG_REGISTERS, A0, A7 + 1);
    if (strstr(source, "hi:"))
        expect_sound_classes(&rig, RIG_MEMORY, DATA_START, DATA_START + 32);
    rig_finish(&rig);
}

static void expect_status(const char *source, int status)
{
    expect_run(source, "", "", status & 0xff);
}

static void linux_calls_read_the_input(void **state)
{
    (void)state;
    expect_run("li a0, 0; li a1, room; li a2, 9;" LINUX(63) PRINT(3) EXIT DATA, "abc", "", 3);
    expect_run("li a0, name; li a1, 0;" LINUX(1024) "li a1, -2; li a2, 2;" LINUX(
                   62) "li a0, 3; li a1, room; li a2, 9;" LINUX(63)
                   PRINT(2) "li a0, 3;" LINUX(57) "li a0, 3;" LINUX(63) EXIT DATA,
               "bc", "", -9 & 0xff);
    expect_status(
        "li a1, name; li a2, 0;" LINUX(56) "li a1, room;" LINUX(80) "lw a0, 48(a1);" EXIT DATA, 3);
    expect_status("li a0, 0; li a1, 0; li a2, 0;" LINUX(62) EXIT, -29);
}

static void linux_calls_reach_nothing_else(void **state)
{
    (void)state;
    expect_status("li a0, hi; li a1, 0;" LINUX(1024) EXIT DATA, -2);
    expect_status("li a0, name; li a1, 1;" LINUX(1024) EXIT DATA, -13);
    expect_status("li a0, name;" LINUX(1026) EXIT DATA, -13);
}

static void linux_calls_gather_output_move_the_break_and_tell_the_time(void **state)
{
    (void)state;
    expect_run("li t0, room;" PUT(hi, 0) PUT(2, 4) PUT(name, 8)
                   PUT(1, 12) "li a0, 2; li a1, room; li a2, 2;" LINUX(66) EXIT DATA,
               "", "hii", 3);
    expect_status("li a0, 0;" LINUX(214) "addi s0, a0, 0; addi a0, a0, 100; ecall; sw a0, -4(a0)\n"
                                         "li a0, 0x70000000; ecall; sub a0, a0, s0;" EXIT
                                         ".data; .word 0",
                  100);
    expect_status("li t0, 10; wait: addi t0, t0, -1; bne t0, zero, wait; li a0, room;" LINUX(
                      169) "li a0, room; lw a0, 8(a0);" EXIT DATA,
                  2);
    expect_status("li t0, room;" PUT(7, 12) "li a1, room;" LINUX(403) "lw a0, 12(t0);" EXIT DATA,
                  0);
}

static void semihosting_prints_and_stops(void **state)
{
    (void)state;
    expect_run(SEMIHOST(3, hi) SEMIHOST(4, hi) SEMIHOST(0x18, 0x20026) DATA, "hhi", "", 0);
    expect_status(SEMIHOST(0x18, 0x20023), 1);
    expect_status("li t0, room;" PUT(0x20026, 0) PUT(42, 4) SEMIHOST(0x20, room) DATA, 42);
    expect_run("li t0, room;" PUT(terminal, 0) PUT(8, 4) PUT(3, 8)
                   SEMIHOST(1, room) "sw a0, 0(t0);" PUT(hi, 4) PUT(2, 8) SEMIHOST(5, room)
                       SEMIHOST(9, room) EXIT DATA,
               "", "hi", 1);
}

#define OPEN_INPUT(mode) \
    "li t0, room;" PUT(name, 0) PUT(mode, 4) PUT(2, 8) SEMIHOST(1, room) "sw a0, 0(t0)\n"

static void semihosting_reads_the_input_and_nothing_else(void **state)
{
    (void)state;
    expect_status(SEMIHOST(7, 0) SEMIHOST(7, 0) EXIT, 'b');
    expect_status(SEMIHOST(7, 0) SEMIHOST(7, 0) SEMIHOST(7, 0) SEMIHOST(7, 0) EXIT, -1);
    expect_status(OPEN_INPUT(1) SEMIHOST(0xc, room) EXIT DATA, 3);
    expect_run(OPEN_INPUT(0) PUT(2, 4) SEMIHOST(0xa, room) PUT(hi, 4) PUT(5, 8)
                   SEMIHOST(6, room) "addi s0, a0, 0;" SEMIHOST(4, hi) "addi a0, s0, 0;" EXIT DATA,
               "ci", "", 4);
    expect_status(OPEN_INPUT(4) SEMIHOST(0x13, 0) EXIT DATA, 13);
    expect_status(SEMIHOST(0x12, room) EXIT DATA, -1);
}

static void semihosting_tells_of_time_heap_and_command_line(void **state)
{
    (void)state;
    expect_status(SEMIHOST(0x30, room) "lw a0, 0(a1);" EXIT DATA, 4);
    expect_status("li t0, room;" PUT(hi, 0) PUT(2, 4) SEMIHOST(0x15, room)
                      SEMIHOST(4, hi) "lw a0, 4(t0);" EXIT DATA,
                  0);
    expect_status("li sp, 0x40100; sw zero, -4(sp); li t0, room;" PUT(0x40010, 0)
                      SEMIHOST(0x16, room) "lw a0, 8(t0); lw a1, 4(t0); sub a0, a0, a1;" EXIT DATA,
                  0x100 - 140);
}

static void an_experiment_may_make_only_the_golden_runs_calls(void **state)
{
    (void)state;
    struct rig rig;
    start(&rig, SEMIHOST(0x10, 0) "li a0, 0;" EXIT);
    assert_int_equal(rig_ending(&rig, RIG_REGISTERS, 4, A0, 0), CRASH_BAD_HOST_CALL);
    rig_finish(&rig);
    start(&rig, SEMIHOST(0x10, 0) SEMIHOST(0x11, 0) "li a0, 0;" EXIT);
    assert_int_equal(rig_ending(&rig, RIG_REGISTERS, 4, A0, 0), ENDING_MASKED);
    rig_finish(&rig);
}

static void tohost_stops_in_either_order_or_by_its_lower_word(void **state)
{
    (void)state;
    expect_status("li t0, tohost;" PUT(11, 0) PUT(0, 4) REST DATA TOHOST, 5);
    expect_status("li t0, tohost;" PUT(0, 4) PUT(1, 0) REST DATA TOHOST, 0);
    expect_status("li t0, tohost;" PUT(7, 0) REST DATA TOHOST, 3);
    expect_status("li t0, tohost; again:" PUT(7, 0) "jal zero, again;" DATA TOHOST, 3);
}

static void tohost_has_a_console_and_passes_calls_on(void **state)
{
    (void)state;
    expect_run("li t0, tohost;" PUT(33, 0) PUT(0x01010000, 4) PUT(0, 0)
                   PUT(0x01000000, 4) "lw a0, 8(t0);" EXIT DATA TOHOST,
               "!", "", 'a');
    expect_run(
        "li t0, room;" PUT(64, 0) PUT(1, 8) PUT(hi, 16) PUT(2, 24) "li t0, tohost;" PUT(room, 0)
            PUT(0, 4) "lw a0, 8(t0); li t0, room; lw t0, 0(t0); add a0, a0, t0;" EXIT DATA TOHOST,
        "hi", "", 3);
}

static void the_uart_echoes_the_input_and_the_finisher_stops(void **state)
{
    (void)state;
    expect_run("li s0, 0x10000000; poll: lbu a0, 5(s0); andi a0, a0, 1; beq a0, zero, done\n"
               "lbu a0, 0(s0); sb a0, 0(s0); jal zero, poll\n"
               "done: li t0, 0x100000;" PUT(0x1234, 0) PUT(0x93333, 0),
               "abc", "", 9);
    expect_status("li t0, 0x100000;" PUT(0x95555, 0), 0);
}

#define FIVE_OR(label) "addi a0, zero, 5; bne t1, zero, " #label "\n"
#define RETURN "jalr zero, 0(ra)\n"
#define TRAP "trap: jal zero, trap\n"

static void only_the_loop_after_main_is_an_end(void **state)
{
    (void)state;
    static const char *const sources[] = {
        "jal ra, main;" REST "main:" FIVE_OR(trap) RETURN TRAP,
        "jal ra, other;" REST "other:" FIVE_OR(trap) RETURN TRAP,
        "jal ra, main; addi a0, zero, 0;" REST "main:" FIVE_OR(rest) RETURN,
        "jal ra, main; _exit: jal zero, _exit; main:" FIVE_OR(trap) "jal ra, _exit;" TRAP,
    };
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        expect_status(sources[i], 5);
        struct rig rig;
        start(&rig, sources[i]);
        assert_int_equal(rig_ending(&rig, RIG_REGISTERS, 2, A0, 1), ENDING_DETECTED);
        assert_int_equal(rig_ending(&rig, RIG_REGISTERS, 2, T1, 1), ENDING_HANG);
        rig_finish(&rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(linux_calls_read_the_input),
        cmocka_unit_test(linux_calls_reach_nothing_else),
        cmocka_unit_test(linux_calls_gather_output_move_the_break_and_tell_the_time),
        cmocka_unit_test(semihosting_prints_and_stops),
        cmocka_unit_test(semihosting_reads_the_input_and_nothing_else),
        cmocka_unit_test(semihosting_tells_of_time_heap_and_command_line),
        cmocka_unit_test(an_experiment_may_make_only_the_golden_runs_calls),
        cmocka_unit_test(tohost_stops_in_either_order_or_by_its_lower_word),
        cmocka_unit_test(tohost_has_a_console_and_passes_calls_on),
        cmocka_unit_test(the_uart_echoes_the_input_and_the_finisher_stops),
        cmocka_unit_test(only_the_loop_after_main_is_an_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
