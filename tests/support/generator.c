#include "tests/support/generator.h"

#include <assert.h>

#include "tests/support/dice.h"
#include "tests/support/image.h"
#include "worker/models/cpu/devices/clint.h"
#include "worker/models/cpu/machine/csr.h"
#include "worker/models/riscv/instruction.h"
#include "worker/models/riscv/isa.h"

/* Registers: gp points to the data and tp to the UART; `counters` count the loops of each depth,
 * and a3 the repeats; a4 and a5 live within one snippet. Random values live in these. */
static const char *const values[] = {"t0", "t1", "s0", "a0", "a1", "a2"};
static const char *const counters[] = {"t2", "s1", "s2"}; /* RV32E lacks the last */

enum {
    UART_START = 0x48000, /* one flipped bit away from the data */
    TEXT_SIZE = 0x2000,
    INDEX_MASK = 15,
    DATA_SIZE = 40,     /* holds an access at twice the largest index */
    DATA_BORDER = 0x16, /* between two regions, in the middle of a word */
    STACK_TOP = 0x100,
    SAVED = DATA_SIZE, /* two words for the handler and the exit */
    CLINT = 0x2000000,
    FIRST_FLOAT = 7, /* so that some have a short number, and some do not */
    FLOATS = 4,
};

enum kind {
    KIND_OTHER,
    KIND_COMPUTE,
    KIND_BRANCH,
    KIND_LOAD,
    KIND_STORE,
    KIND_ATOMIC,
    KIND_CSR,
    KIND_FLOAT
};

static const enum kind kinds[OP_COUNT] = {
#define COMPUTE(id, ...) [OP_##id] = KIND_COMPUTE,
#define BRANCH(id, ...) [OP_##id] = KIND_BRANCH,
#define LOAD(id, ...) [OP_##id] = KIND_LOAD,
#define STORE(id, ...) [OP_##id] = KIND_STORE,
#define FLOAT_LOAD LOAD
#define FLOAT_STORE STORE
#define ATOMIC(id, ...) [OP_##id] = KIND_ATOMIC,
#define CSR(id, ...) [OP_##id] = KIND_CSR,
#define FLOAT(id, ...) [OP_##id] = KIND_FLOAT,
#include "worker/models/riscv/instructions.def"
};

struct generator {
    const struct recipe *recipe;
    struct buffer *source;
    struct dice dice;
    unsigned isa;
    unsigned exceptions; /* a bit for each of `offences` that the program may commit */
    unsigned labels, depth;
    unsigned written; /* snippets so far */
};

#define EMIT(...) buffer_print(generator->source, __VA_ARGS__)

static void write_block(struct generator *generator);

/* C leaves the order of arguments open, so no call has more than one roll among its own. */
static unsigned roll(struct generator *generator, unsigned sides)
{
    return dice_roll(&generator->dice, sides);
}

static const char *any_register(struct generator *generator)
{
    return roll(generator, 16) ? values[roll(generator, COUNT_OF(values))] : "zero";
}

static void write_register(struct generator *generator, enum register_file file)
{
    if (file == FILE_X)
        EMIT(" %s,", any_register(generator));
    else if (file == FILE_F)
        EMIT(" f%u,", FIRST_FLOAT + roll(generator, FLOATS));
}

/* For code that counts on the lengths of its instructions. */
static void allow_compression(struct generator *generator, bool allowed)
{
    EMIT(".option %s\n", allowed && generator->isa & EXTENSION_C ? "rvc" : "norvc");
}

static bool has_handler(const struct generator *generator)
{
    return generator->recipe->interrupts || generator->recipe->exceptions;
}

static void write_host_call(struct generator *generator, unsigned number)
{
    EMIT("addi %s, zero, %u; ecall\n", generator->isa & EXTENSION_E ? "t0" : "a7", number);
}

static uint32_t any_value(struct generator *generator)
{
    static const uint32_t edges[] = {0, 1, 31, 0x80, 0xffff, INT32_MAX, 0x80000000, UINT32_MAX};
    return roll(generator, 3) ? dice_bits(&generator->dice)
                              : edges[roll(generator, COUNT_OF(edges))];
}

static const struct encoding *any_row(struct generator *generator, enum kind kind)
{
    for (;;) {
        unsigned op = roll(generator, OP_COUNT);
        if (kinds[op] == kind && encodings[op].extension & generator->isa)
            return &encodings[op];
    }
}

/* Starts a statement with an instruction of this kind and its first register. */
static const struct encoding *begin_instruction(struct generator *generator, enum kind kind)
{
    const struct encoding *row = any_row(generator, kind);
    const struct operands *files = &format_operands[row->format];
    EMIT("%s", row->mnemonic);
    write_register(generator, files->rd ? files->rd : files->rs2);
    return row;
}

static void write_compute(struct generator *generator)
{
    enum format format = begin_instruction(generator, KIND_COMPUTE)->format;
    if (format == FORMAT_UPPER || format == FORMAT_UPPER_PC) {
        EMIT("%u\n", any_value(generator) >> 12);
        return;
    }
    EMIT("%s, ", any_register(generator));
    if (format == FORMAT_REGISTER)
        EMIT("%s\n", any_register(generator));
    else if (format == FORMAT_SHIFT)
        EMIT("%u\n", roll(generator, 32));
    else
        EMIT("%d\n", (int32_t)sign_extend(any_value(generator), 12));
}

/* Half of all accesses are aligned. */
static void access_at(struct generator *generator, enum kind kind, const char *base)
{
    begin_instruction(generator, kind);
    unsigned offset = roll(generator, INDEX_MASK + 1);
    EMIT("%u(%s)\n", roll(generator, 2) ? offset : offset & ~3U, base);
}

static void write_access(struct generator *generator)
{
    access_at(generator, roll(generator, 2) ? KIND_LOAD : KIND_STORE, "gp");
}

static void write_indexed_access(struct generator *generator)
{
    EMIT("andi a5, %s, ", any_register(generator));
    EMIT("%u; add a5, a5, gp\n", roll(generator, 2) ? INDEX_MASK : INDEX_MASK & ~3U);
    access_at(generator, roll(generator, 2) ? KIND_LOAD : KIND_STORE, "a5");
}

/* The bytes are read-only, and instructions too. */
static void write_load_of_code(struct generator *generator)
{
    EMIT("auipc a5, 0\n");
    access_at(generator, KIND_LOAD, "a5");
}

/* Stores a value into the top of an instruction's immediate, before or after it runs. */
static void write_patch(struct generator *generator)
{
    if (!generator->recipe->patches_code)
        return;
    const char *patch = any_register(generator), *sum = any_register(generator);
    allow_compression(generator, false);
    if (roll(generator, 2))
        EMIT("auipc a5, 0; sb %s, 11(a5); addi %s, %s, 1\n", patch, sum, sum);
    else
        EMIT("addi %s, %s, 1; auipc a5, 0; sb %s, -1(a5)\n", sum, sum, patch);
    allow_compression(generator, true);
}

static void write_fence(struct generator *generator)
{
    EMIT("fence%s\n", generator->isa & EXTENSION_ZIFENCEI && roll(generator, 2) ? ".i" : "");
}

static void write_uart_output(struct generator *generator)
{
    EMIT("lbu a5, 5(tp); sb %s, 0(tp)\n", any_register(generator));
}

/* Descriptor 3 is a bad one. */
static void write_host_output(struct generator *generator)
{
    if (has_handler(generator))
        return;
    EMIT("andi a2, %s, 7\n", any_register(generator));
    EMIT("addi a1, gp, %u\n", roll(generator, DATA_SIZE - 7));
    EMIT("addi a0, zero, %u\n", 1 + roll(generator, 3));
    write_host_call(generator, 64);
}

/* Instructions that have a compressed form more often than not. */
static void write_short(struct generator *generator)
{
    static const char *const mnemonics[] = {"add", "sub", "xor", "or", "and"};
    unsigned label = generator->labels++, which = roll(generator, 3);
    EMIT("c.%s a%u, zero, over%u\n", roll(generator, 2) ? "beq" : "bne", which, label);
    EMIT("%s a%u, a%u, s0\n", mnemonics[roll(generator, COUNT_OF(mnemonics))], which, which);
    EMIT("over%u: addi s0, s0, %u\n", label, roll(generator, 32));
}

static void write_word_address(struct generator *generator)
{
    EMIT("andi a5, %s, 28; add a5, a5, gp\n", any_register(generator));
}

static void write_atomic(struct generator *generator)
{
    write_word_address(generator);
    begin_instruction(generator, KIND_ATOMIC);
    EMIT("%s, (a5)\n", any_register(generator));
}

static void write_reservation(struct generator *generator)
{
    write_word_address(generator);
    EMIT("lr.w %s, (a5)\n", any_register(generator));
    EMIT("sc.w %s, ", any_register(generator));
    EMIT("%s, ", any_register(generator));
    EMIT("(%s)\n", roll(generator, 4) ? "a5" : "gp");
}

static void write_float(struct generator *generator)
{
    static const char *const modes[] = {"rne", "rtz", "rdn", "rup", "rmm", "", "", ""};
    const struct operands *files =
        &format_operands[begin_instruction(generator, KIND_FLOAT)->format];
    write_register(generator, files->rs1);
    write_register(generator, files->rs2);
    write_register(generator, files->rs3);
    EMIT("%s\n", files->rounds ? modes[roll(generator, COUNT_OF(modes))] : "");
}

static void write_float_control(struct generator *generator)
{
    if (roll(generator, 2))
        EMIT("andi a5, %s, 3; csrrw zero, frm, a5\n", any_register(generator));
    else
        EMIT("csrrw %s, fflags, zero\n", any_register(generator));
}

static void write_csr_access(struct generator *generator)
{
    static const char *const names[] = {"mscratch", "mcycle", "minstret", "mtval"};
    enum format format = begin_instruction(generator, KIND_CSR)->format;
    EMIT("%s, ", names[roll(generator, COUNT_OF(names))]);
    if (format == FORMAT_CSR)
        EMIT("%s\n", any_register(generator));
    else
        EMIT("%u\n", roll(generator, 32));
}

/* Sleeps until the tick, raises a software interrupt, or holds interrupts off for a while. */
static void write_interruption(struct generator *generator)
{
    if (!generator->recipe->interrupts)
        return;
    unsigned choice = roll(generator, 3);
    if (choice == 0) {
        EMIT("wfi\n");
    } else if (choice == 1) {
        EMIT("li a5, %u; sw %s, 0(a5)\n", CLINT + CLINT_MSIP, any_register(generator));
    } else {
        EMIT("csrrci a4, mstatus, %u\n", MSTATUS_MIE);
        write_access(generator);
        EMIT("csrrs zero, mstatus, a4\n");
    }
}

static const char *const offences[] = {
    "lw a5, 0(zero)", "sw a5, -4(zero)", ".word 0xffffffff", "ebreak", "ecall",
};

static void write_exception(struct generator *generator)
{
    if (!generator->exceptions)
        return;
    unsigned offence = 0;
    do
        offence = roll(generator, COUNT_OF(offences));
    while (!(generator->exceptions >> offence & 1));
    allow_compression(generator, false);
    EMIT("%s\n", offences[offence]);
    allow_compression(generator, true);
}

/* Compares a value with its copy, as hardened code does. */
static void write_check(struct generator *generator)
{
    const char *value = any_register(generator);
    unsigned label = generator->labels++;
    EMIT("addi a5, %s, 0; beq a5, %s, same%u\n", value, value, label);
    EMIT("jal a4, %s; same%u:\n", roll(generator, 2) ? "panic" : "repair", label);
}

static void write_branch(struct generator *generator)
{
    unsigned label = generator->labels++;
    begin_instruction(generator, KIND_BRANCH);
    EMIT("%s, skip%u\n", any_register(generator), label);
    write_block(generator);
    EMIT("skip%u:\n", label);
}

static void write_loop(struct generator *generator)
{
    unsigned label = generator->labels++;
    const char *counter = counters[generator->depth];
    EMIT("andi %s, %s, 3; loop%u:\n", counter, any_register(generator), label);
    write_block(generator);
    EMIT("addi %s, %s, -1; bge %s, zero, loop%u\n", counter, counter, counter, label);
}

static void write_call(struct generator *generator)
{
    unsigned label = generator->labels++;
    EMIT("jal zero, call%u; function%u: addi sp, sp, -4; sw ra, 0(sp)\n", label, label);
    write_block(generator);
    EMIT("lw ra, 0(sp); addi sp, sp, 4; jalr zero, 0(ra)\n");
    EMIT("call%u: jal ra, function%u\n", label, label);
    if (roll(generator, 2))
        EMIT("li ra, function%u; jalr ra, 0(ra)\n", label);
}

/* Jumps through a table in read-only memory. */
static void write_switch(struct generator *generator)
{
    unsigned label = generator->labels++;
    EMIT("andi a4, %s, 4; li a5, table%u\n", any_register(generator), label);
    EMIT("add a5, a5, a4; lw a5, 0(a5); jalr zero, 0(a5)\n");
    EMIT("table%u: .word first%u; .word second%u; first%u:\n", label, label, label, label);
    write_block(generator);
    EMIT("second%u:\n", label);
}

static const struct snippet {
    void (*write)(struct generator *generator);
    unsigned extension;
    unsigned percent; /* the chance that it is taken when it comes up */
    bool nests;
} snippets[] = {
    {write_compute, EXTENSION_I, 100},       {write_access, EXTENSION_I, 50},
    {write_indexed_access, EXTENSION_I, 40}, {write_load_of_code, EXTENSION_I, 4},
    {write_patch, EXTENSION_I, 15},          {write_fence, EXTENSION_I, 2},
    {write_uart_output, EXTENSION_I, 8},     {write_host_output, EXTENSION_I, 8},
    {write_check, EXTENSION_I, 8},           {write_branch, EXTENSION_I, 20, true},
    {write_loop, EXTENSION_I, 15, true},     {write_call, EXTENSION_I, 8, true},
    {write_switch, EXTENSION_I, 5, true},    {write_short, EXTENSION_C, 20},
    {write_atomic, EXTENSION_AMO, 15},       {write_reservation, EXTENSION_RESERVE, 8},
    {write_float, EXTENSION_F, 100},         {write_float_control, EXTENSION_F, 10},
    {write_csr_access, EXTENSION_ZICSR, 10}, {write_interruption, EXTENSION_ZICSR, 15},
    {write_exception, EXTENSION_ZICSR, 15},
};

static void write_snippet(struct generator *generator)
{
    const struct snippet *snippet = NULL;
    unsigned deepest = COUNT_OF(counters) - (generator->isa & EXTENSION_E ? 1 : 0);
    do
        snippet = &snippets[roll(generator, COUNT_OF(snippets))];
    while (roll(generator, 100) >= snippet->percent || !(snippet->extension & generator->isa) ||
           (snippet->nests && generator->depth == deepest));
    generator->written++;
    snippet->write(generator);
}

static void write_block(struct generator *generator)
{
    generator->depth++;
    for (unsigned left = 1 + roll(generator, 4); left; left--)
        write_snippet(generator);
    generator->depth--;
}

static void write_third(struct generator *generator)
{
    unsigned goal = generator->written + generator->recipe->snippets / 3;
    write_compute(generator); /* so that the window is never empty */
    while (generator->written < goal)
        write_snippet(generator);
}

/* It mixes what it learns into the data, and steps over an instruction that traps. */
static void write_handler(struct generator *generator)
{
    EMIT(".align; vectors:\n");
    for (unsigned cause = 0; cause <= INTERRUPT_TIMER; cause++)
        EMIT("jal zero, handler\n");
    EMIT("handler: sw a4, %u(gp); sw a5, %u(gp)\n", SAVED, SAVED + 4);
    EMIT("csrrs a4, mcause, zero; blt a4, zero, interrupt\n");
    EMIT("csrrs a5, mepc, zero; addi a5, a5, 4; csrrw zero, mepc, a5; jal zero, resume\n");
    EMIT("interrupt: li a5, %u; sw zero, 0(a5); csrrs a4, time, zero\n", CLINT + CLINT_MSIP);
    EMIT("addi a4, a4, %u\n", 25 + roll(generator, 60));
    EMIT("li a5, %u; sw a4, 0(a5); csrrs a4, mepc, zero\n", CLINT + CLINT_MTIMECMP);
    EMIT("resume: lw a5, 4(gp); add a5, a5, a4; sw a5, 4(gp)\n");
    EMIT("lw a4, %u(gp); lw a5, %u(gp); mret\n", SAVED, SAVED + 4);
}

static void write_trap_setup(struct generator *generator)
{
    EMIT("li a5, vectors; addi a5, a5, %u; csrrw zero, mtvec, a5\n", roll(generator, 2));
    if (generator->recipe->exceptions)
        generator->exceptions = 1 + roll(generator, (1U << COUNT_OF(offences)) - 1);
    write_exception(generator);
    if (!generator->recipe->interrupts)
        return;
    EMIT("li a5, %u; addi a4, zero, %u\n", CLINT + CLINT_MTIMECMP, 20 + roll(generator, 20));
    EMIT("sw a4, 0(a5); sw zero, 4(a5)\n");
    EMIT("addi a5, zero, %u\n", 1U << INTERRUPT_SOFTWARE | 1U << INTERRUPT_TIMER);
    EMIT("csrrw zero, mie, a5; csrrsi zero, mstatus, %u\n", MSTATUS_MIE);
}

static void write_start(struct generator *generator)
{
    EMIT(".data\n");
    for (unsigned i = 0; i < DATA_SIZE; i += 4)
        EMIT(".word %u\n", any_value(generator));
    EMIT(".text; lui gp, %u; lui tp, %u\n", DATA_START >> 12, UART_START >> 12);
    EMIT("addi sp, gp, %u; addi a3, zero, %u\n", STACK_TOP, generator->recipe->repeats);
    for (unsigned i = 0; i < COUNT_OF(values); i++)
        EMIT("lw %s, %u(gp)\n", values[i], 4 * roll(generator, DATA_SIZE / 4));
    for (unsigned i = 0; i < FLOATS && generator->isa & EXTENSION_F; i++)
        EMIT("fcvt.%c.w f%u, %s\n", i % 2 && generator->isa & EXTENSION_D ? 'd' : 's',
             FIRST_FLOAT + i, values[i]);
    allow_compression(generator, true);
    if (has_handler(generator))
        write_trap_setup(generator);
}

/* The exit status is in a5. */
static void write_semihosted_exit(struct generator *generator)
{
    enum { EXIT_EXTENDED = 0x20, APPLICATION_EXIT = 0x20026 };
    EMIT("csrrci zero, mstatus, %u; lbu a4, 4(gp); sb a4, 0(tp)\n", MSTATUS_MIE);
    EMIT("li a4, %u; addi a1, gp, %u; sw a4, 0(a1); sw a5, 4(a1)\n", APPLICATION_EXIT, SAVED);
    allow_compression(generator, false);
    EMIT("addi a0, zero, %u; slli zero, zero, 31; ebreak; srai zero, zero, 7\n", EXIT_EXTENDED);
    allow_compression(generator, true);
}

/* Some of the data becomes output, and a value the exit status. */
static void write_exit(struct generator *generator)
{
    EMIT("sw %s, 0(gp)\n", any_register(generator));
    EMIT("addi a5, %s, 0\n", any_register(generator));
    if (has_handler(generator)) {
        write_semihosted_exit(generator);
        write_handler(generator);
    } else {
        EMIT("addi a0, zero, 1; addi a1, gp, 0; addi a2, zero, %u\n", roll(generator, DATA_SIZE));
        write_host_call(generator, 64);
        EMIT("addi a0, a5, 0\n");
        write_host_call(generator, 93 + roll(generator, 2));
    }
    EMIT("panic: ebreak; repair: jalr zero, 0(a4)\n");
}

static json_t *region(int start, int size, const char *access)
{
    return json_pack("{si si ss}", "start", start, "size", size, "access", access);
}

static json_t *campaign_keys(const struct recipe *recipe)
{
    json_t *memory =
        json_pack("[ooo]", region(TEXT_START, TEXT_SIZE, recipe->patches_code ? "rwx" : "rx"),
                  region(DATA_START, DATA_BORDER, "rw"),
                  region(DATA_START + DATA_BORDER, STACK_TOP - DATA_BORDER, "rw"));
    json_t *keys =
        json_pack("{s{ss so si} s{s[s] s[s]}}", "machine", "isa", recipe->isa, "memory", memory,
                  "uart", UART_START, "outcomes", "detected", "panic", "corrected", "repair");
    if (recipe->interrupts)
        json_object_set_new(json_object_get(keys, "machine"), "clint", json_integer(CLINT));
    if (recipe->window)
        json_object_set_new(keys, "faults",
                            json_pack("{s{ss ss}}", "window", "from", "begin", "to", "end"));
    return keys;
}

struct recipe recipe_of_kind(uint64_t seed)
{
    static const struct recipe recipes[RECIPE_KINDS] = {
        {.isa = "rv32im"},
        {.isa = "rv32imc", .patches_code = true},
        {.isa = "rv32ec"},
        {.isa = "rv32gc"},
        {.isa = "rv32imac_zicsr", .interrupts = true},
        {.isa = "rv32imf_zicsr", .interrupts = true, .exceptions = true},
        {.isa = "rv32g", .exceptions = true, .patches_code = true},
        {.isa = "rv32gc", .interrupts = true, .patches_code = true},
    };
    struct recipe recipe = recipes[seed % RECIPE_KINDS];
    recipe.seed = seed;
    return recipe;
}

json_t *generate_program(const struct recipe *recipe, struct buffer *source)
{
    struct generator *generator = &(struct generator){recipe, source, {recipe->seed}};
    struct error error;
    bool supported = isa_parse(recipe->isa, &generator->isa, &error);
    assert(supported && (!has_handler(generator) || generator->isa & EXTENSION_ZICSR));
    (void)supported;
    write_start(generator);
    EMIT("again:\n");
    write_third(generator);
    EMIT("begin:\n");
    write_third(generator);
    EMIT("end:\n");
    write_third(generator);
    EMIT("addi a3, a3, -1; blt a3, zero, done; jal zero, again; done:\n");
    write_exit(generator);
    return campaign_keys(recipe);
}
