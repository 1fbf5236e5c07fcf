/* Whatever is foretold of a loop is what the plain run comes to. An argument multiplies the number
 * of loops. */
#include <inttypes.h>

#include "tests/support/assembler.h"
#include "tests/support/check.h"
#include "tests/support/dice.h"
#include "worker/models/cpu/fast/loop.h"

enum {
    TEXT_SIZE = 0x200,
    CODE_AT = 0x100, /* so that stores can come up to the code from both sides */
    DATA_SIZE = 0x103,
    UART_START = DATA_START - UART_SIZE,
    LONGEST_RUN = 3000,
    EFFORT = 200,
};

static uint64_t effort = 1;

/* Loops are written on these. The first three start as addresses. */
static const char *const registers[] = {"x5", "x6", "x7", "x8", "x9", "x10", "x11", "zero"};
enum { FIRST_REGISTER = 5, POINTERS = 3, VARIABLES = COUNT_OF(registers) - 1 };

struct trial {
    struct dice dice;
    struct buffer source;
    unsigned labels;
    struct board board;
    struct conduct golden;
    struct machine machine;
    struct code code;
};

#define EMIT(...) buffer_print(&trial->source, __VA_ARGS__)
#define ANY(names) names[dice_roll(&trial->dice, COUNT_OF(names))]

static unsigned roll(struct trial *trial, unsigned sides)
{
    return dice_roll(&trial->dice, sides);
}

static void write_branch(struct trial *trial, unsigned label)
{
    static const char *const mnemonics[] = {"beq", "bne", "bne", "blt", "bge", "bltu", "bgeu"};
    EMIT("%s ", ANY(mnemonics));
    EMIT("%s, ", ANY(registers));
    EMIT("%s, label%u\n", ANY(registers), label);
}

static void write_count(struct trial *trial)
{
    static const int strides[] = {1, -1, 2, -2, 3, 4, -4, 6, 8, -12, 64, 2047, -2048};
    const char *counter = ANY(registers);
    EMIT("addi %s, %s, %d\n", counter, counter, ANY(strides));
}

static void write_compute(struct trial *trial)
{
    static const char *const with_register[] = {"add", "add",  "sub", "mul", "sll",
                                                "xor", "sltu", "srl", "divu"};
    static const char *const with_constant[] = {"addi", "slli", "slli", "srai", "andi"};
    bool constant = roll(trial, 2);
    EMIT("%s ", constant ? ANY(with_constant) : ANY(with_register));
    EMIT("%s, ", ANY(registers));
    EMIT("%s, ", ANY(registers));
    if (constant)
        EMIT("%u\n", roll(trial, roll(trial, 2) ? 3 : 32));
    else
        EMIT("%s\n", ANY(registers));
}

static void write_access(struct trial *trial)
{
    static const char *const mnemonics[] = {"lb", "lbu", "lh", "lhu", "lw", "sb", "sh", "sw"};
    EMIT("%s ", ANY(mnemonics));
    EMIT("%s, ", registers[POINTERS + roll(trial, COUNT_OF(registers) - POINTERS)]);
    const char *base = registers[roll(trial, POINTERS)];
    EMIT("%u(%s)\n", roll(trial, 2) * 3, base);
    if (roll(trial, 2))
        EMIT("addi %s, %s, %d\n", base, base, (int)roll(trial, 13) - 6);
}

static void write_inner_loop(struct trial *trial)
{
    unsigned label = trial->labels++;
    EMIT("addi x12, zero, %u; label%u:\n", 1 + roll(trial, 4), label);
    (roll(trial, 2) ? write_count : write_access)(trial);
    EMIT("addi x12, x12, -1; bne x12, zero, label%u\n", label);
}

static void write_choice(struct trial *trial)
{
    unsigned label = trial->labels++;
    write_branch(trial, label);
    write_count(trial);
    EMIT("label%u:\n", label);
}

static void write_exit(struct trial *trial)
{
    write_branch(trial, 1);
}

/* As unoptimised code counts. */
static void write_count_in_memory(struct trial *trial)
{
    const char *base = registers[roll(trial, POINTERS)];
    EMIT("lbu x12, 0(%s); beq x12, zero, label1; addi x12, x12, 1; sb x12, 0(%s)\n", base, base);
}

static void write_call(struct trial *trial)
{
    EMIT("jal ra, function\n");
}

/* The loop starts at label 0. At label 1 the run ends, in a way that no proof foretells. */
static void write_program(struct trial *trial)
{
    static void (*const writers[])(struct trial *) = {
        write_count,   write_count,  write_count,  write_compute,
        write_compute, write_access, write_access, write_inner_loop,
        write_choice,  write_exit,   write_call,   write_count_in_memory};
    trial->labels = 2;
    EMIT(".option %s; label0:\n", trial->board.isa & EXTENSION_C ? "rvc" : "norvc");
    for (unsigned left = roll(trial, 7); left; left--)
        ANY(writers)(trial);
    if (roll(trial, 4))
        write_branch(trial, 0);
    else
        EMIT("jal zero, label0\n");
    EMIT("label1: ebreak; function:\n");
    write_count(trial);
    EMIT("jalr zero, 0(ra)\n");
}

/* A device lies before the data, and read-only memory after it. */
static void build_board(struct trial *trial)
{
    struct board *board = &trial->board;
    struct error error;
    assert_true(isa_parse(roll(trial, 2) ? "rv32imc" : "rv32im", &board->isa, &error));
    board->pc_alignment = board->isa & EXTENSION_C ? 1 : 3;
    board->program.entry = TEXT_START;
    board->devices[DEVICE_UART] = (struct range){UART_START, UART_SIZE};
    unsigned both = ACCESS_READ | ACCESS_WRITE;
    assert_true(memory_map_add(&board->map, TEXT_START - CODE_AT, TEXT_SIZE + CODE_AT,
                               both | ACCESS_EXECUTE, &error));
    assert_true(memory_map_add(&board->map, DATA_START, DATA_SIZE, both, &error));
    assert_true(memory_map_add(&board->map, DATA_START + DATA_SIZE, 16, ACCESS_READ, &error));
    assert_true(memory_map_add(&board->map, 0, DATA_SIZE, both, &error));
    assert_true(memory_map_add(&board->map, 0xffffff00, 0x100, both, &error));
}

static void load_program(struct trial *trial)
{
    struct machine *machine = &trial->machine;
    const struct memory_map *map = &trial->board.map;
    for (uint32_t at = 0; at < DATA_SIZE; at++)
        memory_write(&machine->memory, DATA_START + at, 1, ACCESS_ANY, roll(trial, 3) * 0x7f);
    struct image image = {0};
    assemble(buffer_text(&trial->source), &image);
    const struct buffer *text = &image.parts[PART_TEXT];
    for (uint32_t at = 0; at < text->size; at++)
        memory_write(&machine->memory, TEXT_START + at, 1, ACCESS_ANY, text->bytes[at]);
    for (uint32_t at = 0; at < text->size;)
        at += code_fill(&trial->code, TEXT_START + at)->instruction.length;
    image_finish(&image);

    static const uint32_t centres[] = {0, 0, 0x80000000, 0x40000000, DATA_START};
    for (unsigned i = 0; i < VARIABLES; i++) {
        const struct region *region = &map->regions[roll(trial, map->count)];
        uint32_t *value = &machine->hart.x[FIRST_REGISTER + i];
        *value = i < POINTERS ? region->start : ANY(centres) - 100;
        *value += roll(trial, i < POINTERS ? region->size : 200);
    }
    machine->hart.csrs.has_handler = !roll(trial, 8);
    machine->hart.csrs.mtvec = TEXT_START;
    trial->golden.exceptions = 1U << CRASH_BAD_LOAD;
}

/* The machine is left as it was. */
static enum ending run_plainly(struct machine *machine, uint64_t limit, uint64_t *end)
{
    struct machine copy;
    machine_init(&copy, machine->board);
    copy.golden = machine->golden;
    copy.hart = machine->hart;
    memcpy(copy.memory.bytes, machine->memory.bytes, machine->board->map.arena_size);
    while (copy.hart.stop == RUNNING && copy.hart.cycle < limit)
        machine_step(&copy);
    if (copy.hart.stop == RUNNING)
        machine_expire(&copy);
    enum ending ending = machine_ending(&copy);
    *end = copy.hart.cycle;
    machine_finish(&copy);
    return ending;
}

/* Returns what is foretold, or ENDING_MASKED. */
static enum ending check_limit(struct trial *trial, uint64_t limit)
{
    enum ending foretold = ENDING_MASKED;
    if (limit < trial->machine.hart.cycle ||
        !loop_foretell(&trial->code, limit, EFFORT, &foretold, &(uint64_t){0}))
        return ENDING_MASKED;
    enum ending ending = run_plainly(&trial->machine, limit, &(uint64_t){0});
    if (ending != foretold)
        give_up("%sseed %" PRIu64 ", limit %" PRIu64 ": ending %d, not %d",
                buffer_text(&trial->source), trial->dice.seed, limit, foretold, ending);
    return foretold;
}

static void check_loop(uint64_t seed, uint64_t *foretold, uint64_t *at_the_event)
{
    struct trial *trial = &(struct trial){.dice = {seed}};
    build_board(trial);
    write_program(trial);
    machine_init(&trial->machine, &trial->board);
    trial->machine.golden = &trial->golden;
    code_init(&trial->code, &trial->machine);
    load_program(trial);
    const struct hart *hart = &trial->machine.hart;
    for (unsigned left = 1 + roll(trial, 20); left && hart->stop == RUNNING; left--)
        machine_step(&trial->machine);
    if (hart->stop == RUNNING) {
        uint64_t end = 0;
        enum ending ending = run_plainly(&trial->machine, LONGEST_RUN, &end);
        foretold[check_limit(trial, LONGEST_RUN)]++;
        if (ending != ENDING_HANG) {
            check_limit(trial, end - 2);
            enum ending before = check_limit(trial, end - 1), after = check_limit(trial, end);
            *at_the_event += before == ENDING_HANG && after == ending;
        }
    }
    code_finish(&trial->code);
    machine_finish(&trial->machine);
    buffer_finish(&trial->source);
}

static void what_is_foretold_comes_true(void **state)
{
    (void)state;
    uint64_t loops = 20000 * effort, foretold[ENDING_COUNT] = {0}, at_the_event = 0;
    for (uint64_t seed = 0; seed < loops; seed++)
        check_loop(seed, foretold, &at_the_event);
    assert_in_range(foretold[ENDING_HANG], loops / 10, loops);
    assert_in_range(foretold[CRASH_BAD_LOAD], loops / 200, loops);
    assert_in_range(foretold[CRASH_BAD_STORE], loops / 200, loops);
    assert_in_range(at_the_event, loops / 100, loops);
}

/* Whether a hang is foretold of this loop, which counts in x5 and compares with x6. */
static bool foretells_hang(const char *source, uint32_t start, uint32_t bound, uint64_t limit,
                           uint64_t next_event)
{
    struct trial *trial = &(struct trial){0};
    build_board(trial);
    EMIT("%s", source);
    machine_init(&trial->machine, &trial->board);
    code_init(&trial->code, &trial->machine);
    load_program(trial);
    trial->machine.hart.x[FIRST_REGISTER] = start;
    trial->machine.hart.x[FIRST_REGISTER + 1] = bound;
    trial->machine.hart.next_event = next_event;
    enum ending ending = ENDING_MASKED;
    bool found = loop_foretell(&trial->code, limit, EFFORT, &ending, &(uint64_t){0});
    code_finish(&trial->code);
    machine_finish(&trial->machine);
    buffer_finish(&trial->source);
    return found && ending == ENDING_HANG;
}

/* Too long to run. Round n has its branch in cycle 2n - 1. */
static void long_loops_hang_up_to_the_round_that_leaves(void **state)
{
    (void)state;
    static const char loop[] = "again: addi x5, x5, 6; bne x5, x6, again";
    struct dice dice = {0};
    for (unsigned i = 0; i < 100; i++) {
        uint32_t start = dice_bits(&dice), rounds = 3 + dice_roll(&dice, INT32_MAX - 3);
        uint32_t bound = start + 6 * rounds;
        uint64_t last_branch = 2 * (uint64_t)rounds - 1;
        assert_true(foretells_hang(loop, start, bound, last_branch, UINT64_MAX));
        assert_false(foretells_hang(loop, start, bound, last_branch + 1, UINT64_MAX));
        assert_true(foretells_hang(loop, start, bound + 1, INT64_MAX, UINT64_MAX));
    }
}

static void nothing_is_foretold_past_an_interrupt(void **state)
{
    (void)state;
    assert_true(foretells_hang("again: jal zero, again", 0, 0, 1000, 1000));
    assert_false(foretells_hang("again: jal zero, again", 0, 0, 1000, 999));
}

int main(int argc, char **argv)
{
    if (argc > 1)
        effort = strtoull(argv[1], NULL, 10);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_foretold_comes_true),
        cmocka_unit_test(long_loops_hang_up_to_the_round_that_leaves),
        cmocka_unit_test(nothing_is_foretold_past_an_interrupt),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
