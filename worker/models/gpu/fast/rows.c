#include "worker/models/gpu/fast/rows.h"

#include <math.h>

#include "worker/models/gpu/thread.h"

#if defined __AVX512F__
#define ROWS_EXECUTE rows_execute_avx512
#elif defined __AVX2__
#define ROWS_EXECUTE rows_execute_avx2
#else
#define ROWS_EXECUTE rows_execute_portable
#endif

struct operation {
    const struct line *line;
    uint32_t active;
    const uint32_t *a, *b, *c;
};

static uint32_t *row(const struct chip *chip, const struct warp *warp, unsigned number)
{
    return __builtin_assume_aligned(&chip->cells[chip_row(chip, warp, number)], 64);
}

static float number_of(uint32_t bits)
{
    float number = 0;
    memcpy(&number, &bits, sizeof number);
    return number;
}

static uint32_t bits_of(float number)
{
    uint32_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    return isnan(number) ? (uint32_t)SINGLE_NAN : bits;
}

/* Threads keep no flags, so the host's IEEE arithmetic gives all that they can see. */
static bool compute_on_host(const struct operation *operation, uint32_t *restrict out)
{
    const struct instruction *instruction = &operation->line->instruction;
    const uint32_t *a = operation->a, *b = operation->b, *c = operation->c;
    if (instruction->immediate != ROUND_NEAREST_EVEN && instruction->immediate != ROUND_DYNAMIC)
        return false;
#define ON_HOST(id, meaning)                                                              \
    case OP_##id:                                                                         \
        for (unsigned lane = 0; lane < LANES; lane++) {                                   \
            float x = number_of(a[lane]), y = number_of(b[lane]), z = number_of(c[lane]); \
            (void)z;                                                                      \
            out[lane] = bits_of(meaning);                                                 \
        }                                                                                 \
        return true;
    switch (instruction->op) {
        ON_HOST(FADD_S, x + y)
        ON_HOST(FSUB_S, x - y)
        ON_HOST(FMUL_S, x * y)
        ON_HOST(FDIV_S, x / y)
        ON_HOST(FMADD_S, fmaf(x, y, z))
        ON_HOST(FMSUB_S, fmaf(x, y, -z))
        ON_HOST(FNMSUB_S, fmaf(-x, y, z))
        ON_HOST(FNMADD_S, fmaf(-x, y, -z))
    default:
        return false;
    }
}

/* A branch gives 1 in the lanes that take it. */
static void compute(const struct operation *operation, uint32_t *restrict out)
{
    const uint32_t *a = operation->a, *b = operation->b,
                   immediate = operation->line->instruction.immediate;
    switch (operation->line->instruction.op) {
#define COMPUTE(id, mnemonic, extension, match, mask, format, meaning)                           \
    case OP_##id:                                                                                \
        for (unsigned lane = 0; lane < LANES; lane++)                                            \
            out[lane] =                                                                          \
                compute_##id(a[lane], FORMAT_##format == FORMAT_REGISTER ? b[lane] : immediate); \
        return;
#define BRANCH(id, ...)                                \
    case OP_##id:                                      \
        for (unsigned lane = 0; lane < LANES; lane++)  \
            out[lane] = branch_##id(a[lane], b[lane]); \
        return;
#include "worker/models/riscv/instructions.def"
    default:
        if (compute_on_host(operation, out))
            return;
        for (unsigned lane = 0; lane < LANES; lane++)
            out[lane] =
                operation->active >> lane & 1
                    ? thread_compute(operation->line,
                                     (const uint32_t[]){a[lane], b[lane], operation->c[lane]})
                    : 0;
    }
}

/* The spots of a load or a store, if all lie in one memory and none crashes. An inactive lane has
 * one that is safe to read. */
static bool find_spots(const struct chip *chip, const struct warp *warp,
                       const struct operation *operation, struct vector *spots)
{
    const struct design *design = chip->design;
    uint32_t active = operation->active, base = operation->a[lowest_bit(active)];
    struct request first = thread_request(operation->line, base);
    uint32_t spot = design_spot(design, &warp->view, 0, first.address, first.size, first.access);
    if (!spot)
        return false;
    struct range range = {SHARED_START, warp->view.shared_bytes};
    bool is_stack = spot / 4 >= design->stack_cells && spot / 4 < design->host_cells;
    if (is_stack) {
        range = (struct range){STACK_TOP - design->stack_bytes, design->stack_bytes};
    } else if (spot / 4 >= design->host_cells) {
        const struct region *region =
            memory_map_region(&design->board->map, first.address, 1, ACCESS_ANY);
        range = (struct range){region->start, region->size};
    }
    uint32_t wrong = 0, into = first.address - range.start, last = range.size - first.size;
    for (unsigned lane = 0; lane < LANES; lane++) {
        uint32_t distance = lane_pick(active, lane, operation->a[lane] - base, 0);
        wrong |= (distance & (first.size - 1)) | (into + distance > last);
        spots->lanes[lane] = spot + distance;
    }
    if (is_stack) {
        for (unsigned lane = 0; lane < LANES; lane++) {
            uint32_t address = first.address + (spots->lanes[lane] - spot);
            spots->lanes[lane] =
                4 * (warp->view.stack + (STACK_TOP - 1 - address) / 4 * LANES + lane) + address % 4;
        }
    }
    return !wrong;
}

static void load(const struct chip *chip, enum op op, const uint32_t *spots, uint32_t *restrict out)
{
    uint32_t own = chip->design->host_cells;
    const uint32_t *cells = chip->cells;
    const uint8_t *bytes = chip->host->memory.bytes;
    if (spots[0] / 4 < own) {
        for (unsigned lane = 0; lane < LANES; lane++)
            out[lane] = cells[spots[lane] / 4];
    } else {
        for (unsigned lane = 0; lane < LANES; lane++)
            out[lane] = (uint32_t)load_le(bytes + 4 * (size_t)(spots[lane] / 4 - own), 4);
    }
    unsigned spare = 32 - 8U * access_shapes[op].size;
    if (!spare)
        return;
    for (unsigned lane = 0; lane < LANES; lane++) {
        uint32_t top = out[lane] >> spots[lane] % 4 * 8 << spare;
        out[lane] = access_shapes[op].is_signed ? (uint32_t)((int32_t)top >> spare) : top >> spare;
    }
}

static void store(struct chip *chip, struct warp *warp, const struct operation *operation,
                  const uint32_t *spots)
{
    bool is_word = access_shapes[operation->line->instruction.op].size == 4;
    for (uint32_t left = operation->active; left; left &= left - 1) {
        uint32_t spot = spots[lowest_bit(left)], value = operation->b[lowest_bit(left)],
                 word = is_word ? value : chip_get(chip, spot / 4);
        if (!is_word)
            thread_access(operation->line, spot, value, &word);
        chip_store(chip, warp, spot / 4, word);
    }
}

static void identify(const struct chip *chip, const struct warp *warp, const struct line *line,
                     uint32_t *restrict out)
{
    uint32_t first = thread_identity(chip, warp, line, 0),
             stride = thread_identity(chip, warp, line, 1) - first;
    for (unsigned lane = 0; lane < LANES; lane++)
        out[lane] = first + stride * lane;
}

/* Lanes without a live thread may be overwritten, as nothing reads them. */
static void write_row(const struct chip *chip, const struct warp *warp, unsigned number,
                      const struct vector *result)
{
    if (!number)
        return;
    uint32_t *restrict out = row(chip, warp, number), active = warp->active;
    if (active == warp->live) {
        for (unsigned lane = 0; lane < LANES; lane++)
            out[lane] = result->lanes[lane];
    } else {
        for (unsigned lane = 0; lane < LANES; lane++)
            out[lane] = lane_pick(active, lane, result->lanes[lane], out[lane]);
    }
}

/* The one address that all active lanes jump to, if there is one. */
static bool find_target(const struct operation *operation, uint32_t *target)
{
    const struct line *line = operation->line;
    uint32_t base = operation->a[lowest_bit(operation->active)];
    *target = line->instruction.op == OP_JAL ? line->pc + line->instruction.immediate
                                             : (base + line->instruction.immediate) & ~1U;
    return !(vector_unlike((const struct vector *)operation->a, base) & operation->active);
}

enum latency ROWS_EXECUTE(struct chip *chip, struct warp *warp, const struct line *line)
{
    const struct instruction *instruction = &line->instruction;
    const struct listing *listing = &chip->design->listing;
    struct operation operation = {line, warp->active, row(chip, warp, instruction->rs1),
                                  row(chip, warp, instruction->rs2),
                                  row(chip, warp, instruction->rs3)};
    enum latency latency = line->latency;
    uint32_t next = line->pc + instruction->length;
    struct vector result, spots;
    switch (line->kind) {
    case KIND_COMPUTE:
    case KIND_FLOAT:
        compute(&operation, result.lanes);
        break;
    case KIND_BRANCH:
        compute(&operation, result.lanes);
        warp_branch(warp, listing, line, vector_unlike(&result, 0) & warp->active);
        return latency;
    case KIND_JUMP:
        vector_fill(&result, next);
        if (!find_target(&operation, &next))
            return threads_execute(chip, warp, line);
        warp->depth += line->nesting;
        break;
    case KIND_LOAD:
    case KIND_STORE:
        if (!find_spots(chip, warp, &operation, &spots))
            return threads_execute(chip, warp, line);
        latency = chip_latency_at(chip, spots.lanes[0]);
        if (line->kind == KIND_LOAD)
            load(chip, instruction->op, spots.lanes, result.lanes);
        else
            store(chip, warp, &operation, spots.lanes);
        break;
    case KIND_IDENTITY:
        identify(chip, warp, line, result.lanes);
        break;
    case KIND_BARRIER:
        warp->waiting |= warp->active;
        warp_park(warp, warp->active, next);
        warp_regroup(warp, listing);
        return latency;
    default:
        return threads_execute(chip, warp, line);
    }
    if (line->kind != KIND_STORE)
        write_row(chip, warp, instruction->rd, &result);
    warp_go(warp, listing, next);
    return latency;
}
