#include "tests/support/generator.h"

#include <assert.h>

#include "tests/support/dice.h"
#include "tests/support/image.h"
#include "worker/models/riscv/instruction.h"
#include "worker/models/riscv/isa.h"

/* Registers: gp points to the data and tp to the UART; s2 and up count the loops of each depth, and
 * s11 the repeats; t5 and t6 live within one snippet. Random values live in these. */
static const char *const values[] = {"t0", "t1", "s0", "a0", "a1", "a2"};

enum {
    UART_START = 0x48000, /* one flipped bit away from the data */
    TEXT_SIZE = 0x2000,
    INDEX_MASK = 15,
    DATA_SIZE = 40,     /* holds an access at twice the largest index */
    DATA_BORDER = 0x16, /* between two regions, in the middle of a word */
    STACK_TOP = 0x100,
    DEEPEST = 3,
};

enum kind { KIND_OTHER, KIND_COMPUTE, KIND_BRANCH, KIND_LOAD, KIND_STORE };

static const enum kind kinds[OP_COUNT] = {
#define COMPUTE(id, ...) [OP_##id] = KIND_COMPUTE,
#define BRANCH(id, ...) [OP_##id] = KIND_BRANCH,
#define LOAD(id, ...) [OP_##id] = KIND_LOAD,
#define STORE(id, ...) [OP_##id] = KIND_STORE,
#include "worker/models/riscv/instructions.def"
};

struct generator {
    const struct recipe *recipe;
    struct buffer *source;
    struct dice dice;
    unsigned isa;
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
    EMIT("%s %s, ", row->mnemonic, any_register(generator));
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
    EMIT("andi t6, %s, ", any_register(generator));
    EMIT("%u; add t6, t6, gp\n", roll(generator, 2) ? INDEX_MASK : INDEX_MASK & ~3U);
    access_at(generator, roll(generator, 2) ? KIND_LOAD : KIND_STORE, "t6");
}

/* The bytes are read-only, and instructions too. */
static void write_load_of_code(struct generator *generator)
{
    EMIT("auipc t6, 0\n");
    access_at(generator, KIND_LOAD, "t6");
}

/* Stores a value into the top of an instruction's immediate, before or after it runs. */
static void write_patch(struct generator *generator)
{
    if (!generator->recipe->patches_code)
        return;
    const char *patch = any_register(generator), *sum = any_register(generator);
    if (roll(generator, 2))
        EMIT("auipc t6, 0; sb %s, 11(t6); addi %s, %s, 1\n", patch, sum, sum);
    else
        EMIT("addi %s, %s, 1; auipc t6, 0; sb %s, -1(t6)\n", sum, sum, patch);
}

static void write_fence(struct generator *generator)
{
    EMIT("fence\n");
}

static void write_uart_output(struct generator *generator)
{
    EMIT("lbu t6, 5(tp); sb %s, 0(tp)\n", any_register(generator));
}

/* Descriptor 3 is a bad one. */
static void write_host_output(struct generator *generator)
{
    EMIT("andi a2, %s, 7\n", any_register(generator));
    EMIT("addi a1, gp, %u\n", roll(generator, DATA_SIZE - 7));
    EMIT("addi a0, zero, %u; addi a7, zero, 64; ecall\n", 1 + roll(generator, 3));
}

/* Compares a value with its copy, as hardened code does. */
static void write_check(struct generator *generator)
{
    const char *value = any_register(generator);
    unsigned label = generator->labels++;
    EMIT("addi t6, %s, 0; beq t6, %s, same%u\n", value, value, label);
    EMIT("jal t5, %s; same%u:\n", roll(generator, 2) ? "panic" : "repair", label);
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
    unsigned label = generator->labels++, counter = 2 + generator->depth;
    EMIT("andi s%u, %s, 3; loop%u:\n", counter, any_register(generator), label);
    write_block(generator);
    EMIT("addi s%u, s%u, -1; bge s%u, zero, loop%u\n", counter, counter, counter, label);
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
    EMIT("andi t5, %s, 4; li t6, table%u\n", any_register(generator), label);
    EMIT("add t6, t6, t5; lw t6, 0(t6); jalr zero, 0(t6)\n");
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
    {write_switch, EXTENSION_I, 5, true},
};

static void write_snippet(struct generator *generator)
{
    const struct snippet *snippet = NULL;
    do
        snippet = &snippets[roll(generator, COUNT_OF(snippets))];
    while (roll(generator, 100) >= snippet->percent || !(snippet->extension & generator->isa) ||
           (snippet->nests && generator->depth == DEEPEST));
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

static void write_start(struct generator *generator)
{
    EMIT(".data\n");
    for (unsigned i = 0; i < DATA_SIZE; i += 4)
        EMIT(".word %u\n", any_value(generator));
    EMIT(".text; lui gp, %u; lui tp, %u\n", DATA_START >> 12, UART_START >> 12);
    EMIT("addi sp, gp, %u; addi s11, zero, %u\n", STACK_TOP, generator->recipe->repeats);
    for (unsigned i = 0; i < COUNT_OF(values); i++)
        EMIT("lw %s, %u(gp)\n", values[i], 4 * roll(generator, DATA_SIZE / 4));
}

/* Some of the data becomes output, and a value the exit status. */
static void write_exit(struct generator *generator)
{
    EMIT("sw %s, 0(gp)\n", any_register(generator));
    EMIT("addi t6, %s, 0\n", any_register(generator));
    EMIT("addi a0, zero, 1; addi a1, gp, 0; addi a2, zero, %u\n", roll(generator, DATA_SIZE));
    EMIT("addi a7, zero, 64; ecall\n");
    EMIT("addi a0, t6, 0; addi a7, zero, %u; ecall\n", 93 + roll(generator, 2));
    EMIT("panic: ebreak; repair: jalr zero, 0(t5)\n");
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
    if (recipe->window)
        json_object_set_new(keys, "faults",
                            json_pack("{s{ss ss}}", "window", "from", "begin", "to", "end"));
    return keys;
}

json_t *generate_program(const struct recipe *recipe, struct buffer *source)
{
    struct generator *generator = &(struct generator){recipe, source, {recipe->seed}};
    struct error error;
    bool supported = isa_parse(recipe->isa, &generator->isa, &error);
    assert(supported);
    (void)supported;
    write_start(generator);
    EMIT("again:\n");
    write_third(generator);
    EMIT("begin:\n");
    write_third(generator);
    EMIT("end:\n");
    write_third(generator);
    EMIT("addi s11, s11, -1; blt s11, zero, done; jal zero, again; done:\n");
    write_exit(generator);
    return campaign_keys(recipe);
}
