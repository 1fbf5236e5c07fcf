#include "worker/models/gpu/listing.h"

#include <stdlib.h>

#include "common/word.h"
#include "worker/models/cpu/machine/csr.h"
#include "worker/models/gpu/ranks.h"

static enum kind kind_of_csr(const struct instruction *instruction)
{
    unsigned number = instruction_csr(instruction);
    if (number >= CSR_THREAD && number <= CSR_LANES && instruction->op == OP_CSRRS &&
        !instruction->rs1)
        return KIND_IDENTITY;
    if (number == CSR_BARRIER && instruction->op == OP_CSRRW && !instruction->rd)
        return KIND_BARRIER;
    /* Compilers save and restore the flags around quiet comparisons. */
    return number >= CSR_FFLAGS && number <= CSR_FCSR ? KIND_NOTHING : KIND_ILLEGAL;
}

static enum kind kind_of(const struct instruction *instruction)
{
    static const uint8_t kinds[OP_COUNT] = {
#define COMPUTE(id, ...) [OP_##id] = KIND_COMPUTE,
#define FLOAT(id, ...) [OP_##id] = KIND_FLOAT,
#define BRANCH(id, ...) [OP_##id] = KIND_BRANCH,
#define LOAD(id, ...) [OP_##id] = KIND_LOAD,
#define STORE(id, ...) [OP_##id] = KIND_STORE,
#define ATOMIC(id, ...) [OP_##id] = KIND_ATOMIC,
#define CSR(id, ...) [OP_##id] = KIND_IDENTITY,
#include "worker/models/riscv/instructions.def"
        [OP_FLW] = KIND_LOAD,      [OP_FSW] = KIND_STORE,    [OP_JAL] = KIND_JUMP,
        [OP_JALR] = KIND_JUMP,     [OP_LR_W] = KIND_RESERVE, [OP_SC_W] = KIND_RESERVE,
        [OP_FENCE] = KIND_NOTHING,
    };
    enum kind kind = kinds[instruction->op];
    return kind == KIND_IDENTITY ? kind_of_csr(instruction) : kind;
}

static enum latency latency_of(const struct line *line)
{
    enum op op = line->instruction.op;
    if ((op >= OP_DIV && op <= OP_REMU) || op == OP_FDIV_S || op == OP_FSQRT_S)
        return LATENCY_DIVIDE;
    return line->kind == KIND_FLOAT || (op >= OP_MUL && op <= OP_MULHU) ? LATENCY_FLOAT
                                                                        : LATENCY_INTEGER;
}

static struct line decode_line(const struct listing *listing, const struct board *board,
                               uint32_t pc, struct span rest)
{
    struct line line = {.pc = pc, .instruction = {.op = OP_ILLEGAL, .length = 2}};
    uint32_t bits = (uint32_t)load_le(rest.bytes, rest.size < 4 ? 2 : 4);
    if (instruction_length(bits, listing->isa) <= rest.size)
        line.instruction = instruction_decode(bits, pc, listing->isa);
    const struct instruction *in = &line.instruction;
    line.registers = (1ULL << in->rd | 1ULL << in->rs1 | 1ULL << in->rs2 | 1ULL << in->rs3) & ~1ULL;
    line.kind = (uint8_t)kind_of(in);
    line.latency = (uint8_t)latency_of(&line);
    line.marks = map_get(&board->marks, pc) & (MARK_DETECTED | MARK_CORRECTED);
    if (line.kind == KIND_JUMP && in->rd)
        line.nesting = 1;
    else if (in->op == OP_JALR && (in->rs1 == REG_RA || in->rs1 == REG_T0))
        line.nesting = -1;
    return line;
}

static void add_passage(struct listing *listing, const struct board *board, uint32_t start,
                        uint32_t size)
{
    size &= ~1U;
    const uint8_t *bytes = program_bytes_at(&board->program, start, size);
    if (!bytes || start % 2)
        return;
    *LIST_ADD(listing->passages) = (struct passage){start, size, listing->lines.count};
    for (uint32_t at = 0; at < size; at += 2)
        *LIST_ADD(listing->lines) =
            decode_line(listing, board, start + at, (struct span){bytes + at, size - at});
}

void listing_init(struct listing *listing, const struct board *board)
{
    const struct program *program = &board->program;
    *listing = (struct listing){.isa = EXTENSION_I | EXTENSION_M | EXTENSION_A | EXTENSION_ZICSR |
                                       (board->isa & (EXTENSION_F | EXTENSION_C))};
    for (size_t i = 0; i < program->sections.count; i++)
        if (program->sections.items[i].executable)
            add_passage(listing, board, program->sections.items[i].address,
                        program->sections.items[i].size);
    bool has_sections = listing->passages.count;
    for (size_t i = 0; !has_sections && i < program->segments.count; i++)
        if (program->segments.items[i].access & ACCESS_EXECUTE)
            add_passage(listing, board, program->segments.items[i].address,
                        (uint32_t)program->segments.items[i].bytes.size);
    ranks_assign(listing);
}

void listing_finish(struct listing *listing)
{
    free(listing->passages.items);
    free(listing->lines.items);
}

const struct line *listing_successor(const struct listing *listing, const struct line *line,
                                     unsigned which)
{
    const struct instruction *instruction = &line->instruction;
    bool goes_on = line->kind != KIND_ILLEGAL && (line->kind != KIND_JUMP || instruction->rd);
    if (which == 0)
        return goes_on ? listing_at(listing, line->pc + instruction->length) : NULL;
    return line->kind == KIND_BRANCH || (instruction->op == OP_JAL && !instruction->rd)
               ? listing_at(listing, line->pc + instruction->immediate)
               : NULL;
}

uint64_t listing_registers(const struct listing *listing, const struct line *entry)
{
    uint64_t registers = 0;
    struct map seen = {0};
    LIST(struct { const struct line *line; }) open = {0};
    LIST_ADD(open)->line = entry;
    while (open.count) {
        const struct line *line = open.items[--open.count].line;
        if (!line || map_get(&seen, line->pc))
            continue;
        map_put(&seen, line->pc, 1);
        const struct instruction *instruction = &line->instruction;
        registers |= line->registers;
        if (instruction->op == OP_JALR && (instruction->rd || instruction->rs1 != REG_RA))
            registers |= low_bits(listing->isa & EXTENSION_F ? REGISTERS : X_REGISTERS) & ~1ULL;
        LIST_ADD(open)->line = listing_successor(listing, line, 0);
        LIST_ADD(open)->line = instruction->op == OP_JAL
                                   ? listing_at(listing, line->pc + instruction->immediate)
                                   : listing_successor(listing, line, 1);
    }
    free(open.items);
    map_finish(&seen);
    return registers | 1U << REG_RA;
}
