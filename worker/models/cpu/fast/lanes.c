#include "worker/models/cpu/fast/lanes.h"

#include "worker/models/cpu/fast/toll.h"
#include "worker/models/cpu/machine/fpu.h"
#include "worker/models/cpu/machine/trap.h"

/* Unoptimised or instrumented, all of it in one function would take minutes to compile. */
#if defined __OPTIMIZE__ && !defined UPSET_INSTRUMENTED
#define INLINE static inline __attribute__((always_inline))
#else
#define INLINE static __attribute__((noinline))
#endif
#define FOR_EACH_BIT(index, set)                                   \
    for (uint64_t left_##index = (set), index;                     \
         left_##index && (index = lowest_bit(left_##index), true); \
         left_##index &= left_##index - 1)

/* The result may be an operand's own vector, but no lane looks at another. */
#ifdef __clang__
#define INDEPENDENT_LANES
#else
#define INDEPENDENT_LANES _Pragma("GCC ivdep")
#endif

/* Looking for healed vectors costs more than computing them. A prime keeps step with few loops. */
enum { INSPECTION_INTERVAL = 13 };

#if defined __AVX512F__
#define THIS_VARIANT lanes_avx512
#elif defined __AVX2__
#define THIS_VARIANT lanes_avx2
#else
#define THIS_VARIANT lanes_portable
#endif

/* A register as a group sees it. `common` has the leader's value in every lane. */
INLINE const struct vector *operand(const struct convoy *convoy, unsigned number, uint64_t group,
                                    const struct vector *common)
{
    return convoy->corrupt[number] >> group & 1 ? &convoy->registers[number][group] : common;
}

/* The group's bit if one of its running lanes is unlike the leader. */
INLINE uint64_t still_corrupt(const struct convoy *convoy, uint64_t group,
                              const struct vector *vector, uint32_t leader)
{
    return (uint64_t)((vector_unlike(vector, leader) & convoy->running.lanes[group]) != 0) << group;
}

/* For groups that have vectors for the same operands. */
INLINE void compute_groups(struct vector *results, uint64_t groups, const struct vector *as,
                           uint32_t a, const struct vector *bs, uint32_t b,
                           uint32_t meaning(uint32_t, uint32_t))
{
    FOR_EACH_BIT(group, groups)
    {
        INDEPENDENT_LANES
        for (unsigned lane = 0; lane < LANES; lane++)
            results[group].lanes[lane] =
                meaning(as ? as[group].lanes[lane] : a, bs ? bs[group].lanes[lane] : b);
    }
}

/* Finds out which of a register's vectors still differ from the leader. */
static void inspect(struct convoy *convoy, unsigned number, uint32_t leader)
{
    uint64_t corrupt = 0;
    FOR_EACH_BIT(group, convoy->corrupt[number])
    {
        corrupt |= still_corrupt(convoy, group, &convoy->registers[number][group], leader);
        convoy->operations[group] += INSPECTION_INTERVAL;
    }
    /* Where one inspection pays, so may the next. */
    convoy->until_inspection = corrupt == convoy->corrupt[number] ? INSPECTION_INTERVAL : 1;
    convoy->corrupt[number] = corrupt;
}

INLINE void compute(struct convoy *convoy, uint32_t *x, const struct instruction *instruction,
                    enum format format, uint32_t meaning(uint32_t, uint32_t))
{
    uint32_t a = x[instruction->rs1], b = second_operand(instruction, format, x);
    uint64_t in_a = convoy->corrupt[instruction->rs1],
             in_b = format == FORMAT_REGISTER ? convoy->corrupt[instruction->rs2] : 0;
    convoy->corrupt[instruction->rd] = in_a | in_b;
    x[instruction->rd] = meaning(a, b);
    if (!(in_a | in_b))
        return;
    const struct vector *as = convoy->registers[instruction->rs1],
                        *bs = convoy->registers[instruction->rs2];
    struct vector *results = convoy->registers[instruction->rd];
    compute_groups(results, in_a & in_b, as, a, bs, b, meaning);
    compute_groups(results, in_a & ~in_b, as, a, NULL, b, meaning);
    compute_groups(results, in_b & ~in_a, NULL, a, bs, b, meaning);
    if (convoy->until_inspection-- <= 1)
        inspect(convoy, instruction->rd, x[instruction->rd]);
}

/* Returns whether the leader takes the branch. */
INLINE bool branch(struct convoy *convoy, const uint32_t *x, const struct instruction *instruction,
                   bool meaning(uint32_t, uint32_t), struct party *leaving)
{
    bool taken = meaning(x[instruction->rs1], x[instruction->rs2]);
    uint64_t groups = convoy->corrupt[instruction->rs1] | convoy->corrupt[instruction->rs2];
    if (groups) {
        struct vector common_a, common_b, decisions;
        vector_fill(&common_a, x[instruction->rs1]);
        vector_fill(&common_b, x[instruction->rs2]);
        FOR_EACH_BIT(group, groups)
        {
            const struct vector *as = operand(convoy, instruction->rs1, group, &common_a);
            const struct vector *bs = operand(convoy, instruction->rs2, group, &common_b);
            for (unsigned lane = 0; lane < LANES; lane++)
                decisions.lanes[lane] = meaning(as->lanes[lane], bs->lanes[lane]);
            party_add(leaving, (unsigned)group,
                      vector_unlike(&decisions, taken) & convoy->running.lanes[group]);
        }
    }
    return taken;
}

/* The running lanes of a group that are unlike the leader in a register. */
INLINE uint32_t astray(const struct convoy *convoy, unsigned number, uint64_t group)
{
    if (!(convoy->corrupt[number] >> group & 1))
        return 0;
    return vector_unlike(&convoy->registers[number][group],
                         convoy->runner->machine.hart.x[number]) &
           convoy->running.lanes[group];
}

/* `window` is that of the leader's address, which most lanes share. */
INLINE uint32_t lane_offset(struct convoy *convoy, const struct instruction *instruction,
                            const struct window *window, uint64_t group, uint64_t lane)
{
    uint32_t address =
        convoy->registers[instruction->rs1][group].lanes[lane] + instruction->immediate;
    convoy->tolls[group * LANES + lane] += TOLL_OWN_ADDRESS;
    return address - window->start < window->span
               ? address + window->to_offset
               : memory_map_offset(&convoy->runner->machine.board->map, address, 1, ACCESS_ANY);
}

/* The lanes of a group whose address is their own, and outside the window. */
INLINE uint32_t far_astray(const struct convoy *convoy, const struct instruction *instruction,
                           const struct window *window, uint64_t group)
{
    const struct vector *bases = &convoy->registers[instruction->rs1][group];
    uint32_t shift = instruction->immediate - window->start, span = window->span;
    struct vector outside;
    for (unsigned lane = 0; lane < LANES; lane++)
        outside.lanes[lane] = bases->lanes[lane] + shift >= span;
    return vector_unlike(&outside, 0) & convoy->running.lanes[group];
}

/* Of the lanes with an address of their own, keeps those that access plain memory. */
static void screen_addresses(struct convoy *convoy, const struct instruction *instruction,
                             const struct window *window, unsigned size, unsigned access,
                             struct party *leaving)
{
    const struct board *board = convoy->runner->machine.board;
    enum ending cause = access == ACCESS_READ ? CRASH_BAD_LOAD : CRASH_BAD_STORE;
    bool handled = trap_is_handled(&convoy->runner->machine, cause);
    FOR_EACH_BIT(group, convoy->corrupt[instruction->rs1])
    {
        uint32_t crashed = 0;
        FOR_EACH_BIT(lane, far_astray(convoy, instruction, window, group))
        {
            uint32_t address =
                convoy->registers[instruction->rs1][group].lanes[lane] + instruction->immediate;
            bool device = board_device_at(board, address) != DEVICE_COUNT;
            if (!device && memory_map_region(&board->map, address, size, access))
                continue;
            if (device || handled || memory_map_allows(&board->map, address, size, access))
                party_add(leaving, (unsigned)group, 1U << lane);
            else
                crashed |= 1U << lane;
        }
        if (crashed)
            convoy_settle(convoy, (unsigned)group, crashed, cause);
    }
}

INLINE uint32_t extend(uint32_t value, unsigned size, bool is_signed)
{
    return is_signed ? sign_extend(value, 8 * size) : value & (uint32_t)low_bits(8 * size);
}

/* The leader's offset for a load or store within one word, if all lanes can follow; or NOWHERE. */
INLINE uint32_t locate(struct convoy *convoy, struct entry *entry, unsigned size, unsigned access,
                       struct party *leaving)
{
    const struct code *code = &convoy->runner->code;
    const struct instruction *instruction = &entry->instruction;
    uint32_t address = convoy->runner->machine.hart.x[instruction->rs1] + instruction->immediate;
    const struct window *windows = access == ACCESS_READ ? code->readable : code->writable;
    uint32_t offset = code_locate(code, windows, entry, address);
    if (offset == NOWHERE || offset % 4 + size > 4)
        return NOWHERE;
    if (convoy->corrupt[instruction->rs1])
        screen_addresses(convoy, instruction, &windows[entry->region], size, access, leaving);
    return leaving->groups ? NOWHERE : offset;
}

INLINE bool load(struct convoy *convoy, uint32_t *x, struct entry *entry, unsigned size,
                 bool is_signed, struct party *leaving)
{
    const struct instruction *instruction = &entry->instruction;
    uint32_t offset = locate(convoy, entry, size, ACCESS_READ, leaving);
    if (offset == NOWHERE)
        return false;
    unsigned shift = 8 * (offset % 4);
    uint32_t result = extend(convoy_leader_word(convoy, offset) >> shift, size, is_signed);
    const struct cell *cell = convoy_cell(convoy, offset);
    uint64_t corrupt = 0;
    FOR_EACH_BIT(group, cell->corrupt | convoy->corrupt[instruction->rs1])
    {
        struct vector results;
        if (cell->corrupt >> group & 1)
            for (unsigned lane = 0; lane < LANES; lane++)
                results.lanes[lane] =
                    extend(cell->vectors[group]->lanes[lane] >> shift, size, is_signed);
        else
            vector_fill(&results, result);
        FOR_EACH_BIT(lane, astray(convoy, instruction->rs1, group))
        {
            uint32_t own = lane_offset(convoy, instruction,
                                       &convoy->runner->code.readable[entry->region], group, lane);
            results.lanes[lane] =
                extend(convoy_read_lane(convoy, (unsigned)group, (unsigned)lane, own, size), size,
                       is_signed);
        }
        corrupt |= still_corrupt(convoy, group, &results, result);
        convoy->registers[instruction->rd][group] = results;
        convoy->operations[group]++;
    }
    convoy->corrupt[instruction->rd] = corrupt;
    x[instruction->rd] = result;
    return true;
}

/* Updates the cell that the leader is about to store to. Lanes that store elsewhere keep it. */
static void store_with_leader(struct convoy *convoy, const struct instruction *instruction,
                              uint32_t offset, unsigned size, uint64_t groups)
{
    unsigned shift = 8 * (offset % 4);
    uint32_t mask = (uint32_t)low_bits(8 * size) << shift,
             value = convoy->runner->machine.hart.x[instruction->rs2];
    uint32_t old = convoy_leader_word(convoy, offset),
             new = (old & ~mask) | (value << shift & mask);
    struct vector common_value, common_old, words;
    vector_fill(&common_value, value);
    vector_fill(&common_old, old);
    FOR_EACH_BIT(group, groups)
    {
        struct cell *cell = convoy_cell(convoy, offset);
        const struct vector *olds = cell->corrupt >> group & 1 ? cell->vectors[group] : &common_old;
        const struct vector *values = operand(convoy, instruction->rs2, group, &common_value);
        for (unsigned lane = 0; lane < LANES; lane++)
            words.lanes[lane] = (olds->lanes[lane] & ~mask) | (values->lanes[lane] << shift & mask);
        FOR_EACH_BIT(lane, astray(convoy, instruction->rs1, group))
        words.lanes[lane] = olds->lanes[lane];
        if (still_corrupt(convoy, group, &words, new))
            *convoy_open_cell(convoy, offset, (unsigned)group) = words;
        else
            convoy_heal_cell(convoy, cell, (uint64_t)1 << group);
    }
}

static void store_astray(struct convoy *convoy, const struct instruction *instruction,
                         const struct window *window, unsigned size)
{
    FOR_EACH_BIT(group, convoy->corrupt[instruction->rs1])
    {
        bool own_values = convoy->corrupt[instruction->rs2] >> group & 1;
        FOR_EACH_BIT(lane, astray(convoy, instruction->rs1, group))
        {
            uint32_t value = own_values ? convoy->registers[instruction->rs2][group].lanes[lane]
                                        : convoy->runner->machine.hart.x[instruction->rs2];
            convoy_write_lane(convoy, (unsigned)group, (unsigned)lane,
                              lane_offset(convoy, instruction, window, group, lane), size, value);
        }
    }
}

INLINE bool store(struct convoy *convoy, const uint32_t *x, struct entry *entry, unsigned size,
                  struct party *leaving)
{
    const struct instruction *instruction = &entry->instruction;
    uint32_t offset = locate(convoy, entry, size, ACCESS_WRITE, leaving);
    if (offset == NOWHERE)
        return false;
    uint64_t groups = convoy_cell(convoy, offset)->corrupt | convoy->corrupt[instruction->rs1] |
                      convoy->corrupt[instruction->rs2];
    if (groups)
        store_with_leader(convoy, instruction, offset, size, groups);
    memory_store(&convoy->runner->machine.memory, offset, size, x[instruction->rs2]);
    if (convoy->corrupt[instruction->rs1])
        store_astray(convoy, instruction, &convoy->runner->code.writable[entry->region], size);
    return true;
}

/* Lanes never differ from the leader in f registers or CSRs: those that would, leave before. So the
 * leader computes for all, unless the operand is a corrupt x register. */
INLINE bool compute_float(struct convoy *convoy, const struct instruction *instruction)
{
    static float_meaning *const meanings[OP_COUNT] = {
#define FLOAT(id, ...) [OP_##id] = float_##id,
#include "worker/models/riscv/instructions.def"
    };
    if ((instruction->rs1 < X_REGISTERS && convoy->corrupt[instruction->rs1]) ||
        !fpu_shortcut(&convoy->runner->machine, instruction, meanings[instruction->op]))
        return false;
    if (instruction->rd < X_REGISTERS)
        convoy->corrupt[instruction->rd] = 0;
    return true;
}

/* Whether a lane may see another instruction in this entry than the leader does. */
INLINE bool is_disputed(const struct convoy *convoy, const struct entry *entry)
{
    uint32_t offset = 2 * (uint32_t)(entry - convoy->runner->code.entries);
    return convoy_cell(convoy, offset)->corrupt |
           convoy_cell(convoy, offset + entry->instruction.length - 1)->corrupt;
}

void THIS_VARIANT(struct convoy *convoy, uint64_t until, struct party *leaving)
{
    struct code *code = &convoy->runner->code;
    const struct board *board = code->machine->board;
    struct hart *hart = &code->machine->hart;
    const struct region *region = memory_map_region(&board->map, hart->pc, 2, ACCESS_EXECUTE);
    if (!region || hart->pc & board->pc_alignment)
        return;

    uint32_t *x = hart->x, to_address = region->start - region->offset;
    struct entry *entry = &code->entries[(hart->pc - to_address) / 2];
    uint64_t cycle = hart->cycle;
    for (; cycle < until && !(convoy->cells_in_code && is_disputed(convoy, entry)); cycle++) {
        const struct instruction *instruction = &entry->instruction;
        struct entry *next = entry + instruction->length / 2;
        uint32_t target = 0;
        switch (entry->shortcut) {
#define COMPUTE(id, mnemonic, extension, match, mask, format, meaning)  \
    case OP_##id:                                                       \
        compute(convoy, x, instruction, FORMAT_##format, compute_##id); \
        break;
#define BRANCH(id, ...)                                            \
    case OP_##id:                                                  \
        if (branch(convoy, x, instruction, branch_##id, leaving))  \
            next = entry + ((int32_t)instruction->immediate >> 1); \
        if (leaving->groups)                                       \
            goto stop;                                             \
        break;
#define LOAD(id, mnemonic, extension, match, mask, format, type)                \
    case OP_##id:                                                               \
        if (!load(convoy, x, entry, sizeof(type), (type)-1 < (type)1, leaving)) \
            goto stop;                                                          \
        break;
#define STORE(id, mnemonic, extension, match, mask, format, type) \
    case OP_##id:                                                 \
        if (!store(convoy, x, entry, sizeof(type), leaving))      \
            goto stop;                                            \
        break;
#include "worker/models/riscv/instructions.def"
        case OP_JAL:
        case OP_JALR:
            target = instruction->immediate +
                     (instruction->op == OP_JAL ? 2 * (uint32_t)(entry - code->entries) + to_address
                                                : x[instruction->rs1]);
            target &= ~1U;
            FOR_EACH_BIT(group, convoy->corrupt[instruction->rs1])
            party_add(leaving, (unsigned)group, astray(convoy, instruction->rs1, group));
            if (leaving->groups || target - region->start >= region->size ||
                target & board->pc_alignment)
                goto stop;
            x[instruction->rd] = 2 * (uint32_t)(next - code->entries) + to_address;
            x[0] = 0;
            convoy->corrupt[instruction->rd] = 0;
            next = &code->entries[(target - to_address) / 2];
            break;
#define FLOAT(id, ...) case OP_##id:
#include "worker/models/riscv/instructions.def"
            if (!compute_float(convoy, instruction))
                goto stop;
            break;
        case OP_WFI:
            hart->cycle = cycle;
            trap_sleep(hart, until);
            cycle = hart->cycle;
            goto stop;
        case SHORTCUT_NOTHING:
            break;
        default:
            goto stop;
        }
        entry = next;
    }
stop:
    hart->pc = 2 * (uint32_t)(entry - code->entries) + to_address;
    hart->cycle = cycle;
}
