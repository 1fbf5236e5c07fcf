/* Translated code leaves a machine exactly as the plain step does. An argument multiplies the
 * number of programs. */
#include <inttypes.h>

#include "tests/support/check.h"
#include "tests/support/dice.h"
#include "tests/support/generator.h"
#include "tests/support/rig.h"
#include "tests/support/spy.h"
#include "worker/models/cpu/native/native.h"
#include "worker/models/cpu/native/templates.h"
#include "worker/models/cpu/target.h"

static uint64_t effort = 1;

/* Two machines that must stay equal. */
struct twins {
    struct machine plain, quick;
    struct code code; /* of the quick one */
    struct dice dice;
};

static void twins_init(struct twins *twins, const struct board *board, const struct conduct *golden)
{
    machine_init(&twins->plain, board);
    machine_init(&twins->quick, board);
    twins->plain.golden = twins->quick.golden = golden;
    code_init(&twins->code, &twins->quick);
}

static void twins_finish(struct twins *twins)
{
    code_finish(&twins->code);
    machine_finish(&twins->plain);
    machine_finish(&twins->quick);
}

static void expect_same(const struct twins *twins, const char *what, const void *plain,
                        const void *quick, size_t size)
{
    if (memcmp(plain, quick, size) == 0)
        return;
    print_error("seed %" PRIu64 ", cycle %" PRIu64 ", pc 0x%" PRIx32 ": %s\n", twins->dice.seed,
                twins->plain.hart.cycle, twins->plain.hart.pc, what);
    assert_memory_equal(plain, quick, size);
}

/* Only a step that looks for interrupts brings next_event up to date. */
static void expect_equal(struct twins *twins)
{
    struct hart *plain = &twins->plain.hart, *quick = &twins->quick.hart;
    assert_true(quick->next_event <= plain->next_event || plain->next_event < plain->cycle);
    uint64_t next_event = quick->next_event;
    quick->next_event = plain->next_event;
    expect_same(twins, "the harts differ", plain, quick, sizeof *plain);
    quick->next_event = next_event;
    expect_same(twins, "the memories differ", twins->plain.memory.bytes, twins->quick.memory.bytes,
                twins->plain.board->map.arena_size);
}

static void push(struct twins *twins)
{
    memory_push(&twins->plain.memory);
    memory_push(&twins->quick.memory);
}

static void pop(struct twins *twins)
{
    memory_pop(&twins->plain.memory);
    memory_pop(&twins->quick.memory);
}

static void set_harts(struct twins *twins, const struct hart *hart)
{
    memcpy(&twins->plain.hart, hart, sizeof *hart);
    memcpy(&twins->quick.hart, hart, sizeof *hart);
}

static void put(struct twins *twins, uint32_t address, unsigned size, uint64_t value)
{
    memory_write(&twins->plain.memory, address, size, ACCESS_ANY, value);
    memory_write(&twins->quick.memory, address, size, ACCESS_ANY, value);
}

/* Streams of random instructions, on random memory maps */

enum { CODE_SIZE = 700, DATA_SIZE = 200 };

/* Regions start and end anywhere. Some touch, and some lie at the ends of the address space. */
static void draw_map(struct memory_map *map, struct dice *dice)
{
    static const uint64_t ends[] = {1 << 11, 0x40000, 0x80000040, (uint64_t)1 << 32};
    struct error error;
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        uint64_t end = ends[i];
        for (unsigned left = 2; left; left--) {
            unsigned access = 1 + dice_roll(dice, 7);
            if (i == dice->seed % COUNT_OF(ends))
                access |= ACCESS_EXECUTE;
            uint64_t size = 1 + dice_roll(dice, access & ACCESS_EXECUTE ? CODE_SIZE
                                                : dice_roll(dice, 4)    ? DATA_SIZE
                                                                        : 12);
            assert_true(memory_map_add(map, end - size, size, access, &error));
            end -= size + (dice_roll(dice, 2) ? 0 : dice_roll(dice, 9));
        }
    }
    assert_true(memory_map_add(map, 0, DATA_SIZE, ACCESS_READ | ACCESS_WRITE, &error));
}

static uint32_t draw_value(struct dice *dice, const struct memory_map *map)
{
    static const uint32_t edges[] = {0, 1, 31, 32, 0xff, INT32_MAX, 0x80000000, UINT32_MAX};
    const struct region *region = &map->regions[dice_roll(dice, map->count)];
    switch (dice_roll(dice, 6)) {
    case 0:
        return dice_bits(dice);
    case 1:
        return edges[dice_roll(dice, COUNT_OF(edges))];
    case 2:
        return region->start + (dice_roll(dice, 2) ? region->size : 0) - dice_roll(dice, 12);
    default:
        return region->start + dice_roll(dice, region->size);
    }
}

static bool is_jump(unsigned op)
{
    return encodings[op].format == FORMAT_COMPARE || op == OP_JAL || op == OP_JALR;
}

/* Offsets are mostly small, so that jumps and accesses arrive. A calm instruction cannot exit. */
static uint32_t draw_instruction(struct dice *dice, unsigned isa, bool calm)
{
    for (;;) {
        const struct encoding *row = &encodings[dice_roll(dice, OP_COUNT)];
        uint32_t bits = dice_bits(dice);
        if (dice_roll(dice, 2))
            bits &= 0x0031f1ff; /* few registers, so that operands coincide */
        else if (dice_roll(dice, 2))
            bits |= 0xfe000000;
        if (format_operands[row->format].rounds && dice_roll(dice, 2))
            bits |= ROUND_DYNAMIC << 12;
        if (isa & EXTENSION_E)
            bits &= ~0x01080800U;
        if (!(isa & EXTENSION_C) || dice_roll(dice, 4))
            bits = row->match | (bits & ~row->mask);
        if (row->format == FORMAT_JUMP)
            bits = bits >> 31 ? bits | 0x701ff000 : bits & ~0x701ff000U;
        struct instruction it = instruction_decode(bits, 0, isa);
        bool may_exit = is_jump(it.op) || access_shapes[it.op].size ||
                        encodings[it.op].extension == EXTENSION_M || !template_exists(it.op);
        if (it.op != OP_ILLEGAL && !(calm && may_exit) &&
            (template_exists(it.op) || !dice_roll(dice, 8)))
            return bits;
    }
}

static void fill_region(struct twins *twins, const struct region *region)
{
    const struct board *board = twins->plain.board;
    for (uint32_t at = 0; at < region->size; at++)
        put(twins, region->start + at, 1, dice_bits(&twins->dice));
    if (!(region->access & ACCESS_EXECUTE))
        return;
    bool calm = !dice_roll(&twins->dice, 6);
    for (uint32_t at = -region->start & board->pc_alignment, size = 0; at < region->size;
         at += size) {
        uint32_t bits = draw_instruction(&twins->dice, board->isa, calm);
        size = instruction_length(bits, board->isa);
        put(twins, region->start + at, size, bits);
        if (calm || dice_roll(&twins->dice, 30))
            code_fill(&twins->code, region->start + at);
        if (!calm && size == 4 && board->isa & EXTENSION_C && !dice_roll(&twins->dice, 6)) {
            put(twins, region->start + at + 4, 2, 1); /* a whole instruction may overlap this one */
            code_fill(&twins->code, region->start + at + 2);
        }
    }
}

/* The product of the first two edges is tiny, and is rounded up to a normal number. */
static uint64_t draw_float(struct dice *dice, unsigned isa)
{
    static const uint64_t singles[] = {0x00800000, 0x3f7fffff, 0,          1,
                                       0x7f7fffff, 0x7f800000, 0x7f800001, SINGLE_NAN};
    static const uint64_t doubles[] = {
        0x0010000000000000, 0x3fefffffffffffff, 0, 1, 0x7fefffffffffffff, 0x7ff0000000000000,
        0x7ff0000000000001, 0x7ff8000000000000};
    bool wide = isa & EXTENSION_D && dice_roll(dice, 2);
    uint64_t bits = dice_bits(dice);
    if (wide)
        bits = bits << 32 | dice_bits(dice);
    if (dice_roll(dice, 2)) {
        unsigned edge = dice_roll(dice, dice_roll(dice, 2) ? 2 : COUNT_OF(singles));
        bits = wide ? (bits & DOUBLE_SIGN) | doubles[edge] : (bits & SINGLE_SIGN) | singles[edge];
    }
    return isa & EXTENSION_D && !wide ? bits | (uint64_t)UINT32_MAX << 32 : bits;
}

static void draw_hart(struct twins *twins, uint32_t pc)
{
    const struct board *board = twins->plain.board;
    struct dice *dice = &twins->dice;
    struct hart *hart = &twins->plain.hart;
    for (unsigned i = 1; i < X_REGISTERS; i++)
        hart->x[i] = draw_value(dice, &board->map);
    for (unsigned i = 0; i < F_REGISTERS; i++)
        hart->f[i] = draw_float(dice, board->isa);
    hart->csrs.mstatus = dice_roll(dice, 4) ? MSTATUS_FS : MSTATUS_FS_INITIAL * dice_roll(dice, 3);
    hart->csrs.frm = (uint8_t)(dice_roll(dice, 2) ? 0 : dice_roll(dice, ROUNDING_MODES + 1));
    hart->csrs.fflags = (uint8_t)dice_roll(dice, dice_roll(dice, 4) ? 2 : 32);
    hart->next_event = UINT64_MAX - 1;
    hart->pc = pc;
    memcpy(&twins->quick.hart, hart, sizeof *hart);
}

/* Counts the operations that ran in translated code. */
static void enter_anywhere(struct twins *twins, const struct translation *translation,
                           uint64_t *executed)
{
    const struct step *step =
        &translation->steps.items[dice_roll(&twins->dice, translation->steps.count)];
    while (!step->starts_block)
        step--;
    draw_hart(twins, step->pc);
    uint64_t budget = dice_roll(&twins->dice, dice_roll(&twins->dice, 2) ? 8 : 300);
    uint64_t left = translation_enter(translation, translation->blocks[step->offset / 2], budget);
    assert_in_range(left, 0, budget);
    twins->quick.hart.cycle += budget - left;
    while (twins->plain.hart.cycle < twins->quick.hart.cycle) {
        executed[machine_fetch(&twins->plain, twins->plain.hart.pc).op]++;
        assert_true(machine_step(&twins->plain));
    }
    expect_equal(twins);
}

static void check_stream(uint64_t seed, uint64_t *executed)
{
    static const char *const isas[] = {"rv32gc", "rv32im", "rv32emc", "rv32imf_zicsr", "rv32g"};
    struct twins twins = {.dice = {seed}};
    struct board board = {0};
    struct conduct golden = {0};
    assert_true(isa_parse(isas[seed % COUNT_OF(isas)], &board.isa, &(struct error){0}));
    board.pc_alignment = board.isa & EXTENSION_C ? 1 : 3;
    draw_map(&board.map, &twins.dice);
    twins_init(&twins, &board, &golden);
    for (unsigned i = 0; i < board.map.count; i++)
        fill_region(&twins, &board.map.regions[i]);

    struct translation translation;
    translation_init(&translation, &twins.code);
    for (unsigned round = 0; round < 3; round++) { /* accesses learn their regions on the way */
        uint32_t hosted = dice_bits(&twins.dice);
        assert_true(translation_write(&translation, hosted << dice_roll(&twins.dice, 24)));
        push(&twins);
        for (size_t i = 0; i < translation.steps.count; i++)
            enter_anywhere(&twins, &translation, executed);
        pop(&twins);
        expect_equal(&twins);
    }
    translation_finish(&translation);
    twins_finish(&twins);
}

static void random_instructions_do_what_the_step_does(void **state)
{
    (void)state;
    if (!translation_is_possible())
        skip();
    uint64_t executed[OP_COUNT] = {0};
    for (uint64_t seed = 0; seed < 200 * effort; seed++)
        check_stream(seed, executed);
    for (unsigned op = 0; op < OP_COUNT; op++)
        if (template_exists(op) && executed[op] < 20)
            give_up("%s ran only %" PRIu64 " times", encodings[op].mnemonic, executed[op]);
}

/* Whole programs, with the interpreter serving between blocks */

static void run_both(struct twins *twins, struct native *native, uint64_t cycles)
{
    const struct hart *plain = &twins->plain.hart, *quick = &twins->quick.hart;
    uint64_t until = quick->cycle + cycles;
    bool exact = dice_roll(&twins->dice, 4);
    native_run(native, until, exact);
    assert_true(quick->cycle <= until);
    assert_true(quick->stop != RUNNING || quick->cycle + (exact ? 0 : LONGEST_BLOCK) >= until);
    while (plain->stop == RUNNING && plain->cycle < quick->cycle)
        machine_step(&twins->plain);
    expect_equal(twins);
}

/* Flips a bit of code that is about to run, or of a register, goes on, and comes back. */
static void make_excursion(struct twins *twins, struct native *native)
{
    struct hart snapshot, faulty;
    memcpy(&snapshot, &twins->quick.hart, sizeof snapshot);
    memcpy(&faulty, &snapshot, sizeof snapshot);
    push(twins);
    uint32_t address = snapshot.pc + dice_roll(&twins->dice, 40);
    uint64_t byte = 0;
    unsigned bit = dice_roll(&twins->dice, 32);
    if (dice_roll(&twins->dice, 2) &&
        memory_read(&twins->plain.memory, address, 1, ACCESS_ANY, &byte))
        put(twins, address, 1, byte ^ 1U << bit % 8);
    else
        faulty.x[1 + dice_roll(&twins->dice, 15)] ^= 1U << bit;
    set_harts(twins, &faulty);
    twins->code.astray = true;
    run_both(twins, native, dice_roll(&twins->dice, dice_roll(&twins->dice, 16) ? 500 : 100000));
    twins->code.astray = false;
    pop(twins);
    set_harts(twins, &snapshot);
}

static void check_program(uint64_t seed)
{
    struct recipe recipe = recipe_of_kind(seed);
    recipe.snippets = 45;
    recipe.repeats = 1500;
    struct buffer source = {0};
    json_t *keys = generate_program(&recipe, &source);
    struct rig rig;
    rig_init(&rig, buffer_text(&source), keys);
    const struct target *target = rig.subject.target;
    struct twins twins = {.dice = {seed}};
    twins_init(&twins, &target->board, &target->golden);
    struct native *native = native_create(&twins.code);
    while (twins.plain.hart.stop == RUNNING) {
        if (!dice_roll(&twins.dice, 4))
            make_excursion(&twins, native);
        run_both(&twins, native, dice_roll(&twins.dice, dice_roll(&twins.dice, 2) ? 70 : 1500));
    }
    assert_int_equal(machine_ending(&twins.quick), ENDING_MASKED);
    native_destroy(native);
    twins_finish(&twins);
    rig_finish(&rig);
    buffer_finish(&source);
}

static void programs_pass_through_the_states_of_plain_runs(void **state)
{
    (void)state;
    if (!translation_is_possible())
        skip();
    spy = (struct spy){0};
    for (uint64_t seed = 0; seed < 2 * RECIPE_KINDS * effort; seed++)
        check_program(seed);
    assert_true(spy.executable_mappings > 0);
    assert_in_range(spy.translated_cycles, 1000000, UINT64_MAX);
}

static void programs_run_where_memory_cannot_be_executable(void **state)
{
    (void)state;
    if (!translation_is_possible())
        skip();
    spy = (struct spy){.refuses_executable_memory = true};
    check_program(0);
    assert_int_equal(spy.translated_cycles, 0);
}

int main(int argc, char **argv)
{
    if (argc > 1)
        effort = strtoull(argv[1], NULL, 10);
    unsetenv("UPSET_WITHOUT");
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_instructions_do_what_the_step_does),
        cmocka_unit_test(programs_pass_through_the_states_of_plain_runs),
        cmocka_unit_test(programs_run_where_memory_cannot_be_executable),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
