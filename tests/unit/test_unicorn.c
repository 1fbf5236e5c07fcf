/* The step and the interpreter against Unicorn, an instruction at a time: seeded random streams for
 * every extension, and every compressed encoding. An argument multiplies the number of streams. */
#include <inttypes.h>
#include <unicorn/unicorn.h>

#include "tests/support/assembler.h"
#include "tests/support/check.h"
#include "tests/support/dice.h"
#include "worker/models/cpu/interpreter.h"

enum {
    DATA = 0x4000,
    DATA_SIZE = 0x2000,
    POINTER = DATA + DATA_SIZE / 2, /* any offset stays within */
    CODE = 0x100000,
    CODE_SIZE = 0x400000,
    STREAM = CODE + 0x100000, /* any jump stays within */
    STRIDE = 8,               /* between instructions, so that Unicorn translates them one by one */
    STREAM_LENGTH = 20000,
};

static uint64_t effort = 1;

/* Unicorn's interface cuts f registers short, so its guest moves them to and from address 0. */
struct float_state {
    uint8_t f[F_REGISTERS][8], fcsr[8];
};

struct rivals {
    struct board board;
    struct machine stepped, interpreted;
    struct code code;
    uc_engine *unicorn;
    struct image stubs;
    struct dice dice;
};

static void succeed(uc_err result)
{
    if (result != UC_ERR_OK)
        give_up("Unicorn: %s", uc_strerror(result));
}

static void install_stubs(struct rivals *rivals)
{
    struct buffer source = {0};
    buffer_print(
        &source,
        "put: lui ra, 6; csrrs zero, mstatus, ra; lw ra, 256(zero); csrrw zero, fcsr, ra\n");
    for (unsigned i = 0; i < F_REGISTERS; i++)
        buffer_print(&source, "fld f%u, %u(zero)\n", i, 8 * i);
    buffer_print(&source, "ecall; get: csrrs ra, fcsr, zero; sw ra, 256(zero)\n");
    for (unsigned i = 0; i < F_REGISTERS; i++)
        buffer_print(&source, "fsd f%u, %u(zero)\n", i, 8 * i);
    buffer_print(&source, "ecall\n");
    assemble(buffer_text(&source), &rivals->stubs);
    const struct buffer *text = &rivals->stubs.parts[PART_TEXT];
    succeed(uc_mem_write(rivals->unicorn, TEXT_START, text->bytes, text->size));
    buffer_finish(&source);
}

/* The `ecall` at its end stops it. */
static void run_stub(struct rivals *rivals, const char *name)
{
    uint32_t start = image_label(&rivals->stubs, name)->address;
    assert_int_equal(uc_emu_start(rivals->unicorn, start, 0, 0, 100), UC_ERR_EXCEPTION);
}

static void put_word(struct rivals *rivals, uint32_t address, uint32_t value)
{
    uint8_t bytes[4];
    store_le(bytes, 4, value);
    succeed(uc_mem_write(rivals->unicorn, address, bytes, 4));
    assert_true(memory_write(&rivals->stepped.memory, address, 4, ACCESS_ANY, value));
    assert_true(memory_write(&rivals->interpreted.memory, address, 4, ACCESS_ANY, value));
}

static uint32_t any_integer(struct dice *dice)
{
    static const uint32_t edges[] = {0, 32, 0x80, 0x8000, 1 << 24, 1 << 25, 0x80000000, 0xffffff80};
    if (dice_roll(dice, 2))
        return dice_bits(dice);
    uint32_t edge = edges[dice_roll(dice, COUNT_OF(edges))];
    return edge + dice_roll(dice, 5) - 2;
}

static void rivals_init(struct rivals *rivals, const char *isa, uint64_t seed)
{
    *rivals = (struct rivals){.board.pc_alignment = 1, .dice = {seed}};
    struct error error;
    assert_true(isa_parse(isa, &rivals->board.isa, &error));
    assert_true(
        memory_map_add(&rivals->board.map, DATA, DATA_SIZE, ACCESS_READ | ACCESS_WRITE, &error));
    assert_true(memory_map_add(&rivals->board.map, CODE, CODE_SIZE, ACCESS_EXECUTE, &error));
    machine_init(&rivals->stepped, &rivals->board);
    machine_init(&rivals->interpreted, &rivals->board);
    code_init(&rivals->code, &rivals->interpreted);
    rivals->stepped.hart.csrs.mstatus |= MSTATUS_FS;
    succeed(uc_open(UC_ARCH_RISCV, UC_MODE_RISCV32, &rivals->unicorn));
    succeed(uc_mem_map(rivals->unicorn, 0, TEXT_START, UC_PROT_READ | UC_PROT_WRITE));
    succeed(uc_mem_map(rivals->unicorn, TEXT_START, CODE + CODE_SIZE - TEXT_START, UC_PROT_ALL));
    install_stubs(rivals);
    for (uint32_t at = DATA; at < DATA + DATA_SIZE; at += 4)
        put_word(rivals, at, any_integer(&rivals->dice));
}

static void rivals_finish(struct rivals *rivals)
{
    uc_close(rivals->unicorn);
    code_finish(&rivals->code);
    machine_finish(&rivals->stepped);
    machine_finish(&rivals->interpreted);
    image_finish(&rivals->stubs);
}

static void give_state(struct rivals *rivals, const struct hart *hart, bool floats)
{
    if (floats) {
        struct float_state state;
        for (unsigned i = 0; i < F_REGISTERS; i++)
            store_le(state.f[i], 8, hart->f[i]);
        store_le(state.fcsr, 8, (uint64_t)hart->csrs.frm << 5 | hart->csrs.fflags);
        succeed(uc_mem_write(rivals->unicorn, 0, &state, sizeof state));
        run_stub(rivals, "put");
    }
    for (int i = 1; i < X_REGISTERS; i++)
        succeed(uc_reg_write(rivals->unicorn, UC_RISCV_REG_X0 + i, &hart->x[i]));
}

static void take_state(struct rivals *rivals, struct hart *hart, bool floats)
{
    succeed(uc_reg_read(rivals->unicorn, UC_RISCV_REG_PC, &hart->pc));
    for (int i = 1; i < X_REGISTERS; i++)
        succeed(uc_reg_read(rivals->unicorn, UC_RISCV_REG_X0 + i, &hart->x[i]));
    if (!floats)
        return;
    struct float_state state;
    run_stub(rivals, "get");
    succeed(uc_mem_read(rivals->unicorn, 0, &state, sizeof state));
    for (unsigned i = 0; i < F_REGISTERS; i++)
        hart->f[i] = load_le(state.f[i], 8);
    hart->csrs.fflags = state.fcsr[0] & 31;
    hart->csrs.frm = state.fcsr[0] >> 5;
}

static bool agree(const struct machine *machine, const struct hart *hart, const uint8_t *data)
{
    const struct hart *own = &machine->hart;
    return own->stop == hart->stop &&
           (own->stop != RUNNING ||
            (own->pc == hart->pc && own->csrs.fflags == hart->csrs.fflags &&
             own->csrs.frm == hart->csrs.frm && memcmp(own->x, hart->x, sizeof own->x) == 0 &&
             memcmp(own->f, hart->f, sizeof own->f) == 0 &&
             memcmp(machine->memory.bytes + machine->board->map.regions[0].offset, data,
                    DATA_SIZE) == 0));
}

/* The suffixes of a mnemonic name the precision of its result, then that of its operands. */
static bool writes_single(const struct instruction *instruction)
{
    const char *suffix = strchr(encodings[instruction->op].mnemonic, '.');
    return instruction->rd >= X_REGISTERS && suffix && suffix[1] != 'd';
}

static bool reads_singles(const struct instruction *instruction)
{
    return encodings[instruction->op].extension == EXTENSION_F || instruction->op == OP_FCVT_D_S;
}

/* Runs the instruction at pc everywhere, from the state of the stepped machine. */
static void race(struct rivals *rivals, uint32_t pc, uint32_t bits)
{
    struct hart *hart = &rivals->stepped.hart;
    hart->pc = pc;
    hart->stop = RUNNING;
    struct hart before = rivals->interpreted.hart = *hart, theirs = before;
    struct instruction instruction = machine_fetch(&rivals->stepped, pc);
    bool floats =
        encodings[instruction.op].extension & (EXTENSION_F | EXTENSION_D | EXTENSION_ZICSR);
    give_state(rivals, &before, floats);
    theirs.stop = uc_emu_start(rivals->unicorn, pc, 0, 0, 1) == UC_ERR_OK ? RUNNING : STOP_CRASH;
    take_state(rivals, &theirs, floats);
    if (writes_single(&instruction)) /* Unicorn 2.0 does not box what it computes */
        theirs.f[instruction.rd - X_REGISTERS] |= (uint64_t)UINT32_MAX << 32;
    uint8_t data[DATA_SIZE];
    succeed(uc_mem_read(rivals->unicorn, DATA, data, DATA_SIZE));

    machine_step(&rivals->stepped);
    code_at(&rivals->code, pc);
    interpreter_run(&rivals->code, before.cycle + 1);
    if (!agree(&rivals->stepped, &theirs, data) || !agree(&rivals->interpreted, &theirs, data))
        give_up("%s (%08" PRIx32 ") of %" PRIx64 ", %" PRIx64 ", %" PRIx64
                " with frm %u: rd %" PRIx64 ", flags %x, pc %" PRIx32
                ", stop %u; Unicorn: rd %" PRIx64 ", flags %x, pc %" PRIx32 ", stop %u",
                encodings[instruction.op].mnemonic, bits, hart_register(&before, instruction.rs1),
                hart_register(&before, instruction.rs2), hart_register(&before, instruction.rs3),
                before.csrs.frm, hart_register(hart, instruction.rd), hart->csrs.fflags, hart->pc,
                hart->stop, hart_register(&theirs, instruction.rd), theirs.csrs.fflags, theirs.pc,
                theirs.stop);
}

/* Exponents at the ends of both precisions and of the integers; fractions with long runs. */
static uint64_t any_float(struct dice *dice, bool single)
{
    unsigned width = single ? 23 : 52, bias = single ? 127 : 1023;
    const unsigned edges[] = {0,        0,          2 * bias + 1, bias,  bias,        bias + 31,
                              bias / 2, bias - 126, bias + 127,   width, bias - width};
    uint64_t exponent = edges[dice_roll(dice, COUNT_OF(edges))];
    if (dice_roll(dice, 2))
        exponent += dice_roll(dice, 4) ? dice_roll(dice, 5) - 2 : dice_bits(dice);
    uint64_t fraction = dice_bits(dice);
    fraction = fraction << 32 | dice_bits(dice);
    if (dice_roll(dice, 3))
        fraction = -(uint64_t)dice_roll(dice, 2);
    for (unsigned runs = dice_roll(dice, 3); runs; runs--)
        fraction ^= low_bits(1 + dice_roll(dice, width));
    uint64_t bits = (exponent & (2 * bias + 1)) << width | (fraction & low_bits(width));
    bits |= dice_roll(dice, 2) ? 0 : single ? SINGLE_SIGN : DOUBLE_SIGN;
    return single ? bits | (uint64_t)UINT32_MAX << 32 : bits;
}

static void choose_floats(struct dice *dice, struct hart *hart,
                          const struct instruction *instruction)
{
    bool single = reads_singles(instruction);
    uint64_t a = any_float(dice, single), b = any_float(dice, single), c = any_float(dice, single);
    uint64_t nudge = dice_roll(dice, 4);
    nudge |= dice_roll(dice, 2) ? 0 : single ? SINGLE_SIGN : DOUBLE_SIGN;
    struct float_unit unit = {.upper_half = UINT32_MAX};
    if (dice_roll(dice, 8) == 0) /* terms that nearly cancel */
        b = a ^ nudge;
    if (dice_roll(dice, 4) == 0)
        c = (single ? float_FMUL_S : float_FMUL_D)(&unit, a, b, 0) ^ nudge;
    const unsigned numbers[] = {instruction->rs1, instruction->rs2, instruction->rs3};
    const uint64_t values[] = {a, b, c};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (numbers[i] >= X_REGISTERS)
            hart_set_register(hart, numbers[i], values[i]);
    hart->csrs.fflags = (uint8_t)(dice_roll(dice, 4) ? 0 : dice_roll(dice, 32));
    hart->csrs.frm = (uint8_t)dice_roll(dice, ROUNDING_MODES);
}

static uint32_t class_of(const struct hart *hart, const struct instruction *instruction,
                         unsigned number)
{
    uint64_t value = hart_register(hart, number);
    return reads_singles(instruction) ? single_class((uint32_t)value) : double_class(value);
}

/* Unicorn 2.0 departs from the specification: its minimum and maximum of a signalling NaN are a
 * NaN, and it finds zero times infinity valid if a quiet NaN is added. test_traps.c covers both. */
static bool is_outdated(const struct hart *hart, const struct instruction *instruction)
{
    enum { INFINITE = 0x81, ZERO = 0x18, SIGNALLING = 0x100, QUIET = 0x200 };
    enum op op = instruction->op;
    uint32_t classes = class_of(hart, instruction, instruction->rs1) |
                       class_of(hart, instruction, instruction->rs2);
    if (op == OP_FMIN_S || op == OP_FMAX_S || op == OP_FMIN_D || op == OP_FMAX_D)
        return classes & SIGNALLING;
    return instruction->rs3 && classes & INFINITE && classes & ZERO &&
           class_of(hart, instruction, instruction->rs3) == QUIET;
}

/* Gives most operands new values; the rest are what the stream left. False to leave it out. */
static bool prepare(struct rivals *rivals, uint32_t pc)
{
    struct dice *dice = &rivals->dice;
    struct hart *hart = &rivals->stepped.hart;
    struct instruction instruction = machine_fetch(&rivals->stepped, pc);
    for (unsigned i = 0; i < 2; i++)
        if (dice_roll(dice, 8))
            hart->x[(i ? instruction.rs1 : instruction.rs2) % X_REGISTERS] = any_integer(dice);
    choose_floats(dice, hart, &instruction);
    switch (encodings[instruction.op].format) {
    case FORMAT_OFFSET:
    case FORMAT_STORE_X:
    case FORMAT_LOAD_F:
    case FORMAT_STORE_F:
        hart->x[instruction.rs1] =
            (instruction.op == OP_JALR ? STREAM : POINTER) + dice_roll(dice, 256);
        break;
    case FORMAT_ATOMIC:
        hart->x[instruction.rs1] = POINTER + 4 * dice_roll(dice, 256);
        break;
    default:
        break;
    }
    hart->x[0] = 0;
    return !is_outdated(hart, &instruction);
}

/* Unicorn's CSRs are those of another hart, and it drops a reservation between runs. */
static uint32_t any_instruction(struct rivals *rivals, unsigned extensions)
{
    for (;;) {
        enum op op = dice_roll(&rivals->dice, OP_COUNT);
        const struct encoding *row = &encodings[op];
        uint32_t bits = row->match | (dice_bits(&rivals->dice) & ~row->mask);
        if (row->format == FORMAT_CSR || row->format == FORMAT_CSR_CONSTANT)
            bits = (bits & 0xfffff) | (CSR_FFLAGS + dice_roll(&rivals->dice, 3)) << 20;
        struct instruction instruction = instruction_decode(bits, 0, rivals->board.isa);
        bool fence = op == OP_FENCE || op == OP_FENCE_I, bare = row->format == FORMAT_BARE;
        bool lacks_base = !instruction.rs1 && format_operands[row->format].rs1 == FILE_X &&
                          row->format >= FORMAT_OFFSET && row->format != FORMAT_COMPARE &&
                          row->format != FORMAT_CSR;
        if (row->extension & extensions && instruction.op == op && (fence || !bare) &&
            !lacks_base && row->extension != EXTENSION_RESERVE)
            return bits;
    }
}

static void run_streams(const char *isa, unsigned extensions)
{
    for (uint64_t seed = 0; seed < effort; seed++) {
        struct rivals rivals;
        rivals_init(&rivals, isa, seed);
        uint32_t *stream = allocate(STREAM_LENGTH, sizeof *stream);
        for (uint32_t i = 0; i < STREAM_LENGTH; i++) {
            stream[i] = any_instruction(&rivals, extensions);
            put_word(&rivals, STREAM + STRIDE * i, stream[i]);
        }
        for (uint32_t i = 0; i < STREAM_LENGTH; i++)
            if (prepare(&rivals, STREAM + STRIDE * i))
                race(&rivals, STREAM + STRIDE * i, stream[i]);
        free(stream);
        rivals_finish(&rivals);
    }
}

static void integer_streams_agree(void **state)
{
    (void)state;
    run_streams("rv32gc", EXTENSION_I | EXTENSION_M | EXTENSION_A | EXTENSION_ZIFENCEI);
    run_streams("rv32emac", EXTENSION_I | EXTENSION_M | EXTENSION_A);
}

static void float_streams_agree(void **state)
{
    (void)state;
    run_streams("rv32gc", EXTENSION_F | EXTENSION_ZICSR);
    run_streams("rv32gc", EXTENSION_D);
}

/* Unicorn runs these: shifts by 32 or more, RV64's c.subw and its kin, and a gap in quadrant 0. */
static bool is_reserved_but_runs(uint32_t bits)
{
    return (bits & 0xf003) == 0x1002 || (bits & 0xf803) == 0x9001 || (bits & 0xfc03) == 0x9c01 ||
           (bits & 0xe003) == 0x8000;
}

/* Those that are the first half of a longer instruction are decoded as that. */
static void every_compressed_encoding_agrees(void **state)
{
    (void)state;
    struct rivals rivals;
    rivals_init(&rivals, "rv32gc", 0);
    for (uint32_t bits = 0; bits <= UINT16_MAX; bits++)
        put_word(&rivals, STREAM + STRIDE * bits, bits);
    for (uint32_t bits = 0; bits <= UINT16_MAX; bits++) {
        uint32_t pc = STREAM + STRIDE * bits;
        assert_int_equal(machine_fetch(&rivals.stepped, pc).length, bits % 4 == 3 ? 4 : 2);
        if (is_reserved_but_runs(bits))
            assert_int_equal(machine_fetch(&rivals.stepped, pc).op, OP_ILLEGAL);
        else if (bits % 4 != 3 && prepare(&rivals, pc))
            race(&rivals, pc, bits);
    }
    rivals_finish(&rivals);
}

int main(int argc, char **argv)
{
    if (argc > 1)
        effort = strtoull(argv[1], NULL, 10);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(integer_streams_agree),
        cmocka_unit_test(float_streams_agree),
        cmocka_unit_test(every_compressed_encoding_agrees),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
