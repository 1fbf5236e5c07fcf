#include "worker/models/gpu/thread.h"

#include <stdlib.h>

uint32_t thread_compute(const struct line *line, const uint32_t sources[SOURCES])
{
    uint32_t a = sources[0], b = sources[1], immediate = line->instruction.immediate;
    struct float_unit unit = {immediate < ROUNDING_MODES ? immediate : ROUND_NEAREST_EVEN};
    switch (line->instruction.op) {
#define COMPUTE(id, mnemonic, extension, match, mask, format, meaning) \
    case OP_##id:                                                      \
        return compute_##id(a, FORMAT_##format == FORMAT_REGISTER ? b : immediate);
#define BRANCH(id, ...) \
    case OP_##id:       \
        return branch_##id(a, b);
#define FLOAT(id, ...) \
    case OP_##id:      \
        return (uint32_t)float_##id(&unit, a, b, sources[2]);
#include "worker/models/riscv/instructions.def"
    default:
        abort();
    }
}

uint32_t thread_access(const struct line *line, uint32_t address, uint32_t value, uint32_t *word)
{
    uint32_t old = *word, shift = address % 4 * 8;
    switch (line->instruction.op) {
#define LOAD(id, mnemonic, extension, match, mask, format, type) \
    case OP_##id:                                                \
        return (uint32_t)(type)(old >> shift);
#define STORE(id, mnemonic, extension, match, mask, format, type) \
    case OP_##id:                                                 \
        *word ^= (uint32_t)(type)(old >> shift ^ value) << shift; \
        return 0;
#define ATOMIC(id, ...)                   \
    case OP_##id:                         \
        *word = compute_##id(old, value); \
        return old;
#include "worker/models/riscv/instructions.def"
    case OP_FSW:
        *word = value;
        return 0;
    default: /* flw */
        return old;
    }
}

static void note(const struct chip *chip, uint32_t spot, uint32_t size, bool write)
{
    if (chip->watcher.on_access)
        chip->watcher.on_access(chip->watcher.context, spot, size, write);
}

static uint32_t read_cell(const struct chip *chip, uint32_t cell)
{
    note(chip, 4 * cell, 4, false);
    return chip_get(chip, cell);
}

static void write_cell(struct chip *chip, struct warp *warp, uint32_t cell, uint32_t value)
{
    chip_store(chip, warp, cell, value);
    note(chip, 4 * cell, 4, true);
}

/* sc.w succeeds if the word still holds what lr.w read. The two top words of the thread's stack
 * keep the reservation: its address with the lowest bit set, and that value. */
static uint32_t reserve(struct chip *chip, struct warp *warp, const struct step *step)
{
    uint32_t cell = step->spot / 4, where = warp->view.stack + step->lane, what = where + LANES,
             word = read_cell(chip, cell);
    if (step->line->instruction.op == OP_LR_W) {
        write_cell(chip, warp, where, step->address | 1);
        write_cell(chip, warp, what, word);
        return word;
    }
    bool holds = read_cell(chip, where) == (step->address | 1) && read_cell(chip, what) == word;
    write_cell(chip, warp, where, 0);
    if (holds)
        write_cell(chip, warp, cell, step->sources[1]);
    return !holds;
}

static bool access_memory(struct chip *chip, struct warp *warp, struct step *step)
{
    struct request request = thread_request(step->line, step->sources[0]);
    step->address = request.address;
    step->spot = design_spot(chip->design, &warp->view, step->lane, request.address, request.size,
                             request.access);
    if (!step->spot) {
        chip_crash(chip, warp, step->lane,
                   access_crash(request.address, request.size, request.access), request.address);
        return false;
    }
    if (step->line->kind == KIND_RESERVE) {
        step->result = reserve(chip, warp, step);
        return true;
    }
    step->before = step->after = chip_get(chip, step->spot / 4);
    step->result = thread_access(step->line, request.address, step->sources[1], &step->after);
    if (request.access & ACCESS_READ)
        note(chip, step->spot, request.size, false);
    if (request.access & ACCESS_WRITE) {
        chip_store(chip, warp, step->spot / 4, step->after);
        note(chip, step->spot, request.size, true);
    }
    return true;
}

uint32_t thread_identity(const struct chip *chip, const struct warp *warp, const struct line *line,
                         unsigned lane)
{
    const uint32_t values[] = {warp->first_thread + lane, warp->block, chip->launch.threads,
                               chip->launch.blocks, chip->design->lanes};
    return values[instruction_csr(&line->instruction) - CSR_THREAD];
}

/* False if the thread crashes. */
static bool perform(struct chip *chip, struct warp *warp, struct step *step)
{
    const struct line *line = step->line;
    const struct instruction *instruction = &line->instruction;
    step->next_pc = line->pc + instruction->length;
    switch (line->kind) {
    case KIND_COMPUTE:
    case KIND_FLOAT:
        step->result = thread_compute(line, step->sources);
        return true;
    case KIND_BRANCH:
        if (thread_compute(line, step->sources))
            step->next_pc = line->pc + instruction->immediate;
        return true;
    case KIND_JUMP:
        step->result = step->next_pc;
        step->next_pc = instruction->op == OP_JAL
                            ? line->pc + instruction->immediate
                            : (step->sources[0] + instruction->immediate) & ~1U;
        return true;
    case KIND_IDENTITY:
        step->result = thread_identity(chip, warp, line, step->lane);
        return true;
    case KIND_BARRIER:
    case KIND_NOTHING:
        return true;
    default:
        return access_memory(chip, warp, step);
    }
}

static bool take_step(struct chip *chip, struct warp *warp, struct step *step)
{
    const struct instruction *instruction = &step->line->instruction;
    const uint8_t sources[SOURCES] = {instruction->rs1, instruction->rs2, instruction->rs3};
    for (unsigned i = 0; i < SOURCES; i++)
        if (sources[i])
            step->sources[i] = read_cell(chip, chip_row(chip, warp, sources[i]) + step->lane);
    if (!perform(chip, warp, step))
        return false;
    if (chip->tamper)
        chip->tamper(chip->fault, chip, step);
    if (instruction->rd)
        write_cell(chip, warp, chip_row(chip, warp, instruction->rd) + step->lane, step->result);
    if (chip->watcher.on_step)
        chip->watcher.on_step(chip->watcher.context, step);
    return true;
}

enum latency threads_execute(struct chip *chip, struct warp *warp, const struct line *line)
{
    enum latency latency = line->latency;
    uint32_t lanes = warp->issued = warp->active;
    warp->depth += line->nesting;
    for (uint32_t left = lanes; left; left &= left - 1) {
        struct step step = {warp, line, lowest_bit(left)};
        if (!take_step(chip, warp, &step))
            return latency;
        if (step.spot && chip_latency_at(chip, step.spot) > latency)
            latency = chip_latency_at(chip, step.spot);
        warp_park(warp, 1U << step.lane, step.next_pc);
    }
    if (line->kind == KIND_BARRIER)
        warp->waiting |= lanes;
    warp_regroup(warp, &chip->design->listing);
    return latency;
}
