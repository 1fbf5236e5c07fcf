/* Machine mode, as the privileged specification has it, and what atomic and floating-point
 * instructions do that Unicorn cannot vouch for. */
#include "tests/support/assembler.h"
#include "tests/support/check.h"
#include "tests/support/rig.h"
#include "worker/models/cpu/interpreter.h"
#include "worker/models/cpu/target.h"

enum { CLINT = 0x2000000, PART_SIZE = 0x1000, MOST_CYCLES = 10000 };

#define HANDLE "li t0, handler; csrrw zero, mtvec, t0\n"
#define TICK_AT_100                                                                              \
    "li t1, 0x2004000; li t0, 100; sw t0, 0(t1); sw zero, 4(t1); li t0, 0x88; csrrw zero, mie, " \
    "t0\n"
#define ENABLE "csrrsi zero, mstatus, 8\n"
#define FINISH "li t0, 0x100000; li t1, 0x5555; sw t1, 0(t0)\n"

/* A run ends at the label `stop`. */
struct example {
    const char *isa, *source;
    uint32_t a0, a1;
};

static void start(struct machine *machine, const struct board *board, const struct image *image)
{
    machine_init(machine, board);
    machine->hart.pc = TEXT_START;
    const struct buffer *text = &image->parts[PART_TEXT];
    for (uint32_t i = 0; i < text->size; i++)
        assert_true(memory_write(&machine->memory, TEXT_START + i, 1, ACCESS_ANY, text->bytes[i]));
}

/* Runs it by steps and by the interpreter, which must agree. `stop` follows the source. */
static struct hart run(const char *isa, const char *source, struct image *image)
{
    struct board board = {.devices[DEVICE_CLINT] = {CLINT, CLINT_SIZE}};
    struct error error;
    assert_true(isa_parse(isa, &board.isa, &error));
    board.pc_alignment = board.isa & EXTENSION_C ? 1 : 3;
    assert_true(
        memory_map_add(&board.map, TEXT_START, PART_SIZE, ACCESS_READ | ACCESS_EXECUTE, &error));
    assert_true(
        memory_map_add(&board.map, DATA_START, PART_SIZE, ACCESS_READ | ACCESS_WRITE, &error));
    struct buffer text = {0};
    buffer_print(&text, "%s\nstop: fence", source);
    assemble(buffer_text(&text), image);
    buffer_finish(&text);
    board_mark(&board, image_label(image, "stop")->address, MARK_DETECTED);

    struct machine stepped, interpreted;
    struct code code;
    start(&stepped, &board, image);
    start(&interpreted, &board, image);
    code_init(&code, &interpreted);
    while (stepped.hart.stop == RUNNING && stepped.hart.cycle < MOST_CYCLES)
        machine_step(&stepped);
    interpreter_run(&code, MOST_CYCLES);
    struct hart hart = stepped.hart;
    assert_int_equal(interpreted.hart.cycle, hart.cycle);
    assert_int_equal(interpreted.hart.csrs.mepc, hart.csrs.mepc);
    assert_memory_equal(interpreted.hart.x, hart.x, sizeof hart.x);
    code_finish(&code);
    machine_finish(&stepped);
    machine_finish(&interpreted);
    map_finish(&board.marks);
    return hart;
}

static void check_examples(const struct example *examples, size_t count)
{
    for (const struct example *example = examples; example < examples + count; example++) {
        struct image image = {0};
        struct hart hart = run(example->isa, example->source, &image);
        if (hart.stop != STOP_DETECTED || hart.x[REG_A0] != example->a0 ||
            hart.x[REG_A1] != example->a1)
            give_up("stop %u, a0 0x%x, a1 0x%x after:\n%s", hart.stop, hart.x[REG_A0],
                    hart.x[REG_A1], example->source);
        image_finish(&image);
    }
}

#define ALL_ONES(csr) "li t0, -1; csrrw zero, " csr ", t0; csrrs a0, " csr ", zero\n"

static void csrs_keep_only_the_bits_that_they_have(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {"rv32gc", "csrrs a0, misa, zero; csrrs a1, mstatus, zero", 0x4000112d, 0x3800},
        {"rv32emc_zicsr", ALL_ONES("misa") "csrrs a1, mstatus, zero", 0x40001014, 0x1800},
        {"rv32gc", ALL_ONES("mstatus"), 0x80007888},
        {"rv32i_zicsr", ALL_ONES("mstatus"), 0x1888},
        {"rv32gc", ALL_ONES("mie"), 0x888},
        {"rv32gc", ALL_ONES("mip"), 0},
        {"rv32gc", ALL_ONES("mtvec"), 0xfffffffd},
        {"rv32gc", ALL_ONES("mepc"), 0xfffffffe},
        {"rv32g", ALL_ONES("mepc"), 0xfffffffc},
        {"rv32g", ALL_ONES("0x3b0") "csrrs a1, 0xf14, zero", 0, 0},
        {"rv32g", ALL_ONES("fcsr") "csrrs a1, frm, zero", 0xff, 7},
        {"rv32g", "csrrwi zero, mscratch, 6; csrrci a0, mscratch, 3; csrrsi a1, mscratch, 9", 6, 4},
        {"rv32g", "fence; csrrs a0, cycle, zero; csrrs a1, instret, zero", 1, 2},
        {"rv32g", ALL_ONES("minstret") "csrrs a1, 0xb82, zero", 0xffffffff, 1},
        {"rv32g", "csrrwi zero, mcycle, 20; csrrs a0, cycle, zero; csrrs a1, time, zero", 20, 2},
        {"rv32g", "li t0, 0x200bff8; lw a0, 0(t0); sw t0, 4(t0); csrrs a1, 0xc81, zero", 2,
         0x200bff8},
    };
    check_examples(examples, COUNT_OF(examples));
}

static void exceptions_tell_the_handler_their_cause_and_place(void **state)
{
    (void)state;
    static const struct {
        const char *isa, *source;
        uint32_t mcause, mtval;
    } cases[] = {
        {"rv32g", "li t0, 0x10002; here: jalr a0, 0(t0)", 0, 0x10002},
        {"rv32g", "here: .word 1", 2, 1},
        {"rv32gc", "here: .half 0x8002; .half 1", 2, 0x8002},
        {"rv32e_zicsr", "here: addi x16, zero, 0", 2, 0x813},
        {"rv32i_zicsr_zmmul", "mul a0, a0, a0; here: div a0, a0, a0", 2, 0x02a54533},
        {"rv32if", "here: fadd.d f0, f0, f0", 2, 0x02007053},
        {"rv32g", "here: csrrs a0, 0x100, zero", 2, 0x10002573},
        {"rv32g", "here: csrrs a0, cycle, a1", 2, 0xc005a573},
        {"rv32g", "csrrw zero, mstatus, zero; here: fsw f0, 0(zero)", 2, 0x2027},
        {"rv32g", "csrrw zero, mstatus, zero; here: csrrs a0, fcsr, zero", 2, 0x302573},
        {"rv32g", "csrrwi zero, frm, 5; fadd.s f0, f0, f0, rne; here: fadd.s f0, f0, f0", 2,
         0x7053},
        {"rv32g", "here: .word 0x5053", 2, 0x5053},
        {"rv32g", "here: ebreak", 3, TEXT_START + 16},
        {"rv32g", "li t0, 0x40002; here: lr.w a0, (t0)", 4, 0x40002},
        {"rv32g", "here: lw a0, 12(zero)", 5, 12},
        {"rv32g", "li t0, 0x40ffc; flw f0, 0(t0); here: fld f0, 0(t0)", 5, 0x40ffc},
        {"rv32g", "li t0, 0x40001; here: amoadd.w a0, t0, (t0)", 6, 0x40001},
        {"rv32g", "li t0, 0x10000; here: amoor.w a0, t0, (t0)", 7, 0x10000},
        {"rv32g", "here: sc.w a0, t0, (zero)", 7, 0},
        {"rv32g", "here: ecall", 11, 0},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer source = {0};
        struct image image = {0};
        buffer_print(&source, "li t0, stop; addi t0, t0, 1; csrrw zero, mtvec, t0; %s; fence",
                     cases[i].source);
        struct hart hart = run(cases[i].isa, buffer_text(&source), &image);
        assert_int_equal(hart.csrs.mepc, image_label(&image, "here")->address);
        assert_int_equal(hart.csrs.mcause, cases[i].mcause);
        assert_int_equal(hart.csrs.mtval, cases[i].mtval);
        assert_int_equal(hart.x[REG_A0], 0);
        image_finish(&image);
        buffer_finish(&source);
    }
}

#define REPORT "handler: csrrs a0, time, zero; csrrs a1, mcause, zero"
#define RAISE_SOFTWARE "li t1, 0x2000000; li t0, 1; sw t0, 0(t1)\n"

static void interrupts_come_on_their_cycle_and_mret_returns(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {"rv32g", HANDLE TICK_AT_100 ENABLE "spin: jal zero, spin;" REPORT, 100, 0x80000007},
        {"rv32g", TICK_AT_100 "wfi; csrrs a0, time, zero; csrrs a1, mip, zero", 100, 0x80},
        {"rv32g",
         HANDLE TICK_AT_100 ENABLE "wfi; next: fence; handler: csrrs a0, time, zero;"
                                   "csrrs a1, mepc, zero; li t0, next; sub a1, a1, t0",
         100, 0},
        {"rv32g", HANDLE TICK_AT_100 "wfi;" RAISE_SOFTWARE ENABLE "ebreak;" REPORT, 106,
         0x80000003},
        {"rv32g",
         "li t0, vectors; addi t0, t0, 1; csrrw zero, mtvec, t0;" TICK_AT_100 ENABLE RAISE_SOFTWARE
         "vectors: jal zero, stop; jal zero, stop; jal zero, stop; csrrs a0, mstatus, zero",
         0x3880},
        {"rv32g",
         "li t0, next; csrrw zero, mepc, t0;" ENABLE "mret; ebreak; next: csrrs a0, mstatus, zero;"
         "li t0, last; csrrw zero, mepc, t0; mret; last: csrrs a1, mstatus, zero",
         0x3880, 0x3888},
        {"rv32g",
         HANDLE "jalr zero, 8(zero); handler: csrrs a0, mepc, zero; csrrs a1, mcause, zero", 8, 1},
    };
    check_examples(examples, COUNT_OF(examples));
}

#define RESERVE "lui t0, 0x40; addi t1, t0, 4; lr.w a0, (t0)\n"

static void a_reservation_serves_one_store_to_its_address(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {"rv32ia", RESERVE "sc.w a0, t1, (t0); lw a1, 0(t0)", 0, 0x40004},
        {"rv32ia", RESERVE "sc.w a0, t1, (t1); lw a1, 0(t1)", 1, 0},
        {"rv32ia", RESERVE "sc.w a0, t0, (t0); sc.w a0, t1, (t0); lw a1, 0(t0)", 1, 0x40000},
        {"rv32g", HANDLE RESERVE "ecall; handler: sc.w a0, t1, (t0); lw a1, 0(t0)", 1, 0},
    };
    check_examples(examples, COUNT_OF(examples));
}

#define STORED "lui t0, 0x40; fsd f1, 0(t0); lw a0, 0(t0); lw a1, 4(t0)"
#define ONE "li t0, 1; fcvt.s.w f1, t0\n"
#define SIGNALLING "li t0, 0x7f800001; fmv.w.x f2, t0\n"

static void singles_are_boxed_and_changes_make_the_state_dirty(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {"rv32g", ONE "fadd.s f1, f1, f1;" STORED, 0x40000000, 0xffffffff},
        {"rv32g", ONE "fadd.s f1, f1, f0;" STORED, 0x7fc00000, 0xffffffff},
        {"rv32g", "fsgnjn.s f1, f0, f0;" STORED, 0xffc00000, 0xffffffff},
        {"rv32g", "fcvt.d.s f1, f0;" STORED, 0, 0x7ff80000},
        {"rv32g", "fclass.s a0, f0; fmv.x.w a1, f0", 0x200, 0},
        {"rv32if", ONE "fadd.s f1, f1, f0; fmv.x.w a0, f1", 0x3f800000},
        {"rv32if", ONE SIGNALLING "fmin.s f1, f2, f1; fmv.x.w a0, f1; csrrs a1, fflags, zero",
         0x3f800000, 16},
        {"rv32if", SIGNALLING "fmax.s f1, f2, f2; fmv.x.w a0, f1", 0x7fc00000},
        {"rv32if",
         "lui t0, 0x7f800; fmv.w.x f1, t0; lui t0, 0x7fc00; fmv.w.x f2, t0;"
         "fmadd.s f1, f0, f1, f2; csrrs a0, fflags, zero",
         16},
        {"rv32if", "feq.s a0, f0, f0; csrrs a1, mstatus, zero", 1, 0x3800},
        {"rv32if", ONE "csrrs a0, mstatus, zero", 0x80007800},
        {"rv32g", "flt.s a0, f0, f0; csrrs a1, mstatus, zero", 0, 0x80007800},
    };
    check_examples(examples, COUNT_OF(examples));
}

static json_t *full_machine(void)
{
    return rig_keys(
        "{'machine': {'isa': 'rv32gc', 'max_cycles': 4000000000, 'finisher': 1048576}}");
}

#define STEP_OVER "handler: csrrs t0, mepc, zero; addi t0, t0, 4; csrrw zero, mepc, t0; mret"

static void only_the_golden_kinds_of_exception_reach_the_handler(void **state)
{
    (void)state;
    struct rig rig;
    rig_init(
        &rig,
        HANDLE
        "lui a0, 0x40; lui a2, 0x40; lw a1, 0(zero); lw a1, 0(a2); sw a1, 0(a0);" FINISH STEP_OVER
        "; .data; .word 0",
        full_machine());
    const uint64_t load = 10, store = 11;
    assert_int_equal(rig_ending(&rig, RIG_REGISTERS, store, REG_A0, 30), CRASH_BAD_STORE);
    assert_int_equal(rig_ending(&rig, RIG_REGISTERS, load, REG_A2, 30), ENDING_MASKED);
    assert_int_equal(rig_ending(&rig, RIG_PC, load, 0, 30), CRASH_BAD_FETCH);
    rig_finish(&rig);
}

static void a_golden_run_that_cannot_go_on_is_refused(void **state)
{
    (void)state;
    static const struct {
        const char *source, *message;
    } cases[] = {
        {"wfi", "nothing can wake it"},
        {"li t0, 0x88; csrrw zero, mie, t0;" ENABLE "wfi", "nothing can wake it"},
        {HANDLE "ecall; handler: mret", "never gets past pc 0x1000c: environment call"},
        {HANDLE "ecall; handler: fence; lw a0, 0(zero)", "handler never gets past"},
        {"csrrw zero, mtvec, zero; ecall", "handler never gets past"},
        {HANDLE "lw a0, 0(zero); handler: jal zero, handler", "at pc 0x1000c: load access fault"},
        {HANDLE ".word 0; handler: jal zero, handler", "at pc 0x1000c: illegal instruction"},
        {"lw a0, -2016(gp)", "has not set gp"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig rig;
        struct buffer file = {0};
        assemble_elf(cases[i].source, &file);
        assert_false(rig_try(&rig, buffer_span(&file), full_machine()));
        assert_contains(rig.error.text, cases[i].message);
        rig_finish(&rig);
        buffer_finish(&file);
    }
}

static void a_golden_run_at_its_limit_names_its_last_exception(void **state)
{
    (void)state;
    struct rig rig;
    struct buffer file = {0};
    assemble_elf(HANDLE "handler: xori s0, s0, 1; beq s0, zero, other; ebreak; other: ebreak",
                 &file);
    assert_false(rig_try(&rig, buffer_span(&file),
                         rig_keys("{'machine': {'isa': 'rv32gc', 'max_cycles': 1000}}")));
    assert_contains(rig.error.text, "Its last trap was an exception at pc 0x1001");
    assert_contains(rig.error.text, ": breakpoint");
    rig_finish(&rig);
    buffer_finish(&file);
}

static void a_golden_run_may_wait_long_for_its_tick(void **state)
{
    (void)state;
    static const char *const waits[] = {"wfi", "jal zero, idle"};
    for (size_t i = 0; i < COUNT_OF(waits); i++) {
        struct rig rig;
        struct buffer source = {0};
        buffer_print(&source,
                     HANDLE TICK_AT_100 "li t0, 3000000; sw t0, 0(t1);" ENABLE
                                        "idle: %s; handler:" FINISH,
                     waits[i]);
        rig_init(&rig, buffer_text(&source), full_machine());
        assert_int_equal(((const struct target *)rig.subject.target)->golden.cycles, 3000005);
        rig_finish(&rig);
        buffer_finish(&source);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(csrs_keep_only_the_bits_that_they_have),
        cmocka_unit_test(exceptions_tell_the_handler_their_cause_and_place),
        cmocka_unit_test(interrupts_come_on_their_cycle_and_mret_returns),
        cmocka_unit_test(a_reservation_serves_one_store_to_its_address),
        cmocka_unit_test(singles_are_boxed_and_changes_make_the_state_dirty),
        cmocka_unit_test(only_the_golden_kinds_of_exception_reach_the_handler),
        cmocka_unit_test(a_golden_run_that_cannot_go_on_is_refused),
        cmocka_unit_test(a_golden_run_at_its_limit_names_its_last_exception),
        cmocka_unit_test(a_golden_run_may_wait_long_for_its_tick),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
