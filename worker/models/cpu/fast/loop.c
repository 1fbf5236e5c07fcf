#include "worker/models/cpu/fast/loop.h"

#include "worker/models/cpu/machine/trap.h"

static const uint64_t NEVER = UINT64_MAX;

/* A value in round k is base + k x stride, modulo 2^32. */
struct value {
    uint32_t base, stride;
};

/* A machine of which only some registers are known. */
struct ghost {
    struct value x[X_REGISTERS];
    uint32_t known; /* a bit for each */
    uint32_t pc;
    uint64_t cycle;
};

struct proof {
    struct code *code;
    bool trusts_memory; /* it takes constant addresses to hold what they hold now */
    bool has_stored, lacked_value;
    uint64_t steps;
    struct window text;   /* the region of the last instruction */
    uint32_t lowest_turn; /* the lowest target of a backward branch that was taken */

    /* The first thing that can differ from the round that was followed. */
    uint64_t round, cycle;
    enum ending crash; /* ENDING_MASKED unless that is certain to be a crash */
    uint32_t lowest_code, highest_code, lowest_store, highest_store;
};

static bool knows(const struct ghost *ghost, unsigned number)
{
    return ghost->known >> number & 1;
}

static void set(struct ghost *ghost, unsigned number, bool known, struct value value)
{
    if (!number)
        return;
    ghost->x[number] = value;
    ghost->known = (ghost->known & ~(1U << number)) | (uint32_t)known << number;
}

static void foresee(struct proof *proof, const struct ghost *ghost, uint64_t round,
                    enum ending crash)
{
    if (round >= proof->round)
        return;
    proof->round = round;
    proof->cycle = ghost->cycle;
    proof->crash = crash;
}

/* The first round in which start + round x stride is outside [0, span), as plain integers. */
static uint64_t rounds_within(int64_t start, int64_t stride, int64_t span)
{
    if (!stride)
        return NEVER;
    return (uint64_t)(stride > 0 ? (span - 1 - start) / stride : start / -stride) + 1;
}

/* The first round in which a value that is not 0 now becomes 0. */
static uint64_t rounds_to_zero(struct value value)
{
    if (!value.stride || lowest_bit(value.base) < lowest_bit(value.stride))
        return NEVER;
    unsigned shift = lowest_bit(value.stride);
    uint32_t odd = value.stride >> shift, inverse = odd;
    for (int i = 0; i < 4; i++) /* Newton's method doubles the correct bits, from 3 */
        inverse *= 2 - odd * inverse;
    return (-value.base >> shift) * inverse & UINT32_MAX >> shift;
}

/* No round before this takes the branch the other way. */
static uint64_t rounds_to_turn(enum op op, struct value a, struct value b)
{
    const int64_t all = (int64_t)1 << 32;
    if (op == OP_BEQ || op == OP_BNE)
        return a.base != b.base
                   ? rounds_to_zero((struct value){a.base - b.base, a.stride - b.stride})
               : a.stride == b.stride ? NEVER
                                      : 1;
    uint32_t bias = op == OP_BLT || op == OP_BGE ? 1U << 31 : 0;
    int64_t left = a.base ^ bias, right = b.base ^ bias,
            gain = (int64_t)(int32_t)a.stride - (int32_t)b.stride;
    uint64_t rounds[] = {
        rounds_within(left, (int32_t)a.stride, all),
        rounds_within(right, (int32_t)b.stride, all),
        left < right ? rounds_within(right - left - 1, -gain, all)
                     : rounds_within(left - right, gain, all),
    };
    uint64_t first = rounds[0] < rounds[1] ? rounds[0] : rounds[1];
    return first < rounds[2] ? first : rounds[2];
}

static inline void compute(struct ghost *ghost, const struct instruction *it, enum format format,
                           uint32_t meaning(uint32_t, uint32_t))
{
    struct value a = ghost->x[it->rs1],
                 b = format == FORMAT_REGISTER ? ghost->x[it->rs2] : (struct value){it->immediate};
    struct value result = {meaning(a.base, b.base)};
    bool known = knows(ghost, it->rs1) && knows(ghost, it->rs2);
    if (it->op == OP_ADD || it->op == OP_ADDI || it->op == OP_SUB)
        result.stride = meaning(a.stride, b.stride);
    else if ((it->op == OP_SLLI || it->op == OP_SLL || it->op == OP_MUL) && !b.stride)
        result.stride = meaning(a.stride, b.base);
    else
        known = known && !a.stride && !b.stride;
    set(ghost, it->rd, known, result);
}

static void widen(uint32_t *lowest, uint32_t *highest, uint32_t first, uint32_t last)
{
    *lowest = first < *lowest ? first : *lowest;
    *highest = last > *highest ? last : *highest;
}

static bool access(struct proof *proof, struct ghost *ghost, const struct instruction *it)
{
    const struct machine *machine = proof->code->machine;
    const struct board *board = machine->board;
    struct access_shape shape = access_shapes[it->op];
    unsigned rights = shape.writes ? ACCESS_WRITE : ACCESS_READ;
    uint32_t address = ghost->x[it->rs1].base + it->immediate, stride = ghost->x[it->rs1].stride;
    const struct region *region = memory_map_region(&board->map, address, shape.size, rights);
    if (!knows(ghost, it->rs1) || !region)
        return false;

    uint64_t rounds = rounds_within(address - region->start, (int32_t)stride,
                                    (int64_t)region->size - shape.size + 1);
    uint32_t beyond = address + (uint32_t)rounds * stride;
    enum ending cause = shape.writes ? CRASH_BAD_STORE : CRASH_BAD_LOAD;
    if (rounds < proof->round)
        foresee(proof, ghost, rounds,
                board_device_at(board, beyond) == DEVICE_COUNT &&
                        !memory_map_allows(&board->map, beyond, shape.size, rights) &&
                        !trap_is_handled(machine, cause)
                    ? cause
                    : ENDING_MASKED);
    if (shape.writes) {
        uint32_t last = beyond - stride;
        widen(&proof->lowest_store, &proof->highest_store, last < address ? last : address,
              (last < address ? address : last) + shape.size - 1);
        proof->has_stored = true;
        return !proof->trusts_memory;
    }
    uint32_t bits = (uint32_t)load_le(
        machine->memory.bytes + (address - region->start + region->offset), shape.size);
    set(ghost, it->rd, proof->trusts_memory && !stride,
        (struct value){shape.is_signed ? sign_extend(bits, 8U * shape.size) : bits});
    return true;
}

static inline bool branch(struct proof *proof, const struct ghost *ghost,
                          const struct instruction *it, bool meaning(uint32_t, uint32_t),
                          uint32_t *next)
{
    struct value a = ghost->x[it->rs1], b = ghost->x[it->rs2];
    if (!knows(ghost, it->rs1) || !knows(ghost, it->rs2)) {
        proof->lacked_value = true;
        return false;
    }
    foresee(proof, ghost, rounds_to_turn(it->op, a, b), ENDING_MASKED);
    if (meaning(a.base, b.base))
        *next = ghost->pc + it->immediate;
    return true;
}

static const struct entry *entry_at(struct proof *proof, uint32_t pc)
{
    const struct board *board = proof->code->machine->board;
    if (pc - proof->text.start >= proof->text.span) {
        const struct region *region = memory_map_region(&board->map, pc, 1, ACCESS_EXECUTE);
        if (!region)
            return &proof->code->entries[NOWHERE];
        proof->text = (struct window){region->start, region->size, region->offset - region->start};
    }
    return &proof->code
                ->entries[pc & board->pc_alignment ? NOWHERE : (pc + proof->text.to_offset) / 2];
}

/* False if the instruction depends on what is not known, or is not a plain one. */
static bool step(struct proof *proof, struct ghost *ghost)
{
    const struct entry *entry = entry_at(proof, ghost->pc);
    const struct instruction *it = &entry->instruction;
    uint32_t next = ghost->pc + it->length;
    bool ok = true;
    widen(&proof->lowest_code, &proof->highest_code, ghost->pc, next - 1);
    switch (entry->shortcut) {
#define COMPUTE(id, mnemonic, extension, match, mask, format, meaning) \
    case OP_##id:                                                      \
        compute(ghost, it, FORMAT_##format, compute_##id);             \
        break;
#define BRANCH(id, ...)                                    \
    case OP_##id:                                          \
        ok = branch(proof, ghost, it, branch_##id, &next); \
        break;
#include "worker/models/riscv/instructions.def"
#define LOAD(id, ...) case OP_##id:
#define STORE LOAD
#include "worker/models/riscv/instructions.def"
        ok = access(proof, ghost, it);
        break;
    case OP_JAL:
    case OP_JALR: {
        struct value from = it->op == OP_JAL ? (struct value){ghost->pc} : ghost->x[it->rs1];
        ok = knows(ghost, it->rs1) && !from.stride;
        set(ghost, it->rd, true, (struct value){next});
        next = (from.base + it->immediate) & ~1U;
        break;
    }
    default:
        ok = entry->shortcut == SHORTCUT_NOTHING;
    }
    if (next <= ghost->pc && next < proof->lowest_turn && !it->rd && it->op != OP_JALR)
        proof->lowest_turn = next;
    ghost->pc = next;
    ghost->cycle++;
    proof->steps++;
    return ok;
}

/* At least one step, until the ghost is at this pc. */
static bool follow(struct proof *proof, struct ghost *ghost, uint32_t pc, unsigned effort)
{
    while (effort-- && step(proof, ghost))
        if (ghost->pc == pc)
            return true;
    return false;
}

/* Finds strides that one round keeps. What it foresees then holds for every round until the first
 * that differs, by induction. Returns the cycles of a round, or 0. */
static uint64_t find_strides(struct proof *proof, struct ghost start, unsigned effort)
{
    for (bool guessing = true;; guessing = false) {
        struct ghost end = start;
        proof->round = NEVER;
        if (!follow(proof, &end, start.pc, effort))
            return 0;
        uint32_t kept = start.known & end.known;
        for (unsigned i = 1; i < X_REGISTERS; i++)
            if (guessing)
                start.x[i].stride = end.x[i].base - start.x[i].base;
            else if (end.x[i].base != start.x[i].base + start.x[i].stride ||
                     end.x[i].stride != start.x[i].stride)
                kept &= ~(1U << i);
        if (!guessing && kept == start.known)
            return end.cycle - start.cycle;
        start.known = kept;
    }
}

static bool prove(struct proof *proof, const struct ghost *start, uint64_t cycle_limit,
                  unsigned effort, enum ending *ending)
{
    uint64_t period = find_strides(proof, *start, effort);
    if (!period ||
        (proof->lowest_store <= proof->highest_code && proof->highest_store >= proof->lowest_code))
        return false;
    uint64_t event = proof->round == NEVER ? NEVER : proof->cycle + proof->round * period;
    *ending = event >= cycle_limit ? ENDING_HANG : proof->crash;
    return *ending != ENDING_MASKED;
}

/* Tries the loop that pc is in, and then the outermost one that comes into view. */
static bool attempt(struct proof *proof, uint64_t cycle_limit, unsigned effort, enum ending *ending)
{
    const struct hart *hart = &proof->code->machine->hart;
    struct ghost now = {.known = UINT32_MAX, .pc = hart->pc, .cycle = hart->cycle};
    for (unsigned i = 0; i < X_REGISTERS; i++)
        now.x[i].base = hart->x[i];
    if (prove(proof, &now, cycle_limit, effort, ending))
        return true;
    if (proof->lacked_value)
        return false;
    uint32_t inner = proof->lowest_turn;
    struct ghost ahead = now;
    follow(proof, &ahead, UINT32_MAX, effort);
    return proof->lowest_turn < inner && follow(proof, &now, proof->lowest_turn, effort) &&
           prove(proof, &now, cycle_limit, effort, ending);
}

bool loop_foretell(struct code *code, uint64_t cycle_limit, unsigned effort, enum ending *ending,
                   uint64_t *steps)
{
    if (code->machine->hart.next_event < cycle_limit)
        return false;
    struct proof wary = {code, .lowest_turn = UINT32_MAX, .lowest_code = UINT32_MAX,
                         .lowest_store = UINT32_MAX},
                 trusting = wary;
    trusting.trusts_memory = true;
    bool found =
        attempt(&wary, cycle_limit, effort, ending) ||
        (wary.lacked_value && !wary.has_stored && attempt(&trusting, cycle_limit, effort, ending));
    *steps += wary.steps + trusting.steps;
    return found;
}
