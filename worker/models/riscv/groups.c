#include "worker/models/riscv/groups.h"

#include <xxhash.h>

#include "common/bytes.h"

/* By kind of row, for the operations that group_of() does not name. */
static const uint8_t usual_groups[OP_COUNT] = {
    [OP_NONE] = GROUP_NONE,
    [OP_ILLEGAL] = GROUP_NONE,
#define ROW(id, ...) [OP_##id] = GROUP_NONE,
#define COMPUTE(id, ...) [OP_##id] = GROUP_IADD,
#define BRANCH(id, ...) [OP_##id] = GROUP_BRA,
#define LOAD(id, ...) [OP_##id] = GROUP_LDS,
#define FLOAT_LOAD(id, ...) [OP_##id] = GROUP_LDS,
#define FLOAT(id, ...) [OP_##id] = GROUP_FADD,
#include "worker/models/riscv/instructions.def"
};

enum group group_of(enum op op)
{
    switch (op) {
    case OP_SLT:
    case OP_SLTI:
    case OP_SLTU:
    case OP_SLTIU:
        return GROUP_ISETP;
    case OP_JAL:
    case OP_JALR:
        return GROUP_BRA;
    case OP_FMUL_S:
    case OP_FMUL_D:
    case OP_FDIV_S:
    case OP_FDIV_D:
    case OP_FSQRT_S:
    case OP_FSQRT_D:
        return GROUP_FFMA;
    default:
        break;
    }
    if (encodings[op].extension & EXTENSION_MULTIPLY)
        return GROUP_IMAD;
    switch (encodings[op].format) {
    case FORMAT_FUSED:
        return GROUP_FFMA;
    case FORMAT_X_FF:
        return GROUP_ISETP;
    case FORMAT_X_F: /* Hari et al., section 4, put conversions to integers here */
    case FORMAT_X_F_ROUND:
    case FORMAT_F_X:
        return GROUP_IADD;
    default:
        return (enum group)usual_groups[op];
    }
}

unsigned manifestation_faults(enum manifestation manifestation)
{
    return manifestation == MANIFESTATION_ZERO       ? 1
           : manifestation == MANIFESTATION_TWO_BITS ? 31
                                                     : 32;
}

/* Stored outcomes depend on these values, so they must never change. */
uint64_t random_result(uint64_t seed, uint64_t cycle, uint64_t location, unsigned bit)
{
    uint8_t key[24];
    store_le(key, 8, cycle);
    store_le(key + 8, 8, location);
    store_le(key + 16, 8, bit);
    return XXH3_64bits_withSeed(key, sizeof key, seed);
}

struct corruption manifestation_corruption(enum manifestation manifestation, uint64_t seed,
                                           uint64_t cycle, uint64_t location, unsigned bit)
{
    if (manifestation == MANIFESTATION_ONE_BIT)
        return (struct corruption){UINT64_MAX, (uint64_t)1 << bit};
    if (manifestation == MANIFESTATION_TWO_BITS)
        return (struct corruption){UINT64_MAX, (uint64_t)3 << bit};
    if (manifestation == MANIFESTATION_ZERO)
        return (struct corruption){0, 0};
    return (struct corruption){0, random_result(seed, cycle, location, bit)};
}

json_t *group_counts_describe(const struct group_counts *counts)
{
    json_t *groups = json_object();
    uint64_t total = counts->of[GROUP_NONE];
    for (unsigned group = 0; group < GROUP_COUNT; group++) {
        total += counts->of[group];
        json_object_set_new(groups, group_names[group],
                            json_integer((json_int_t)counts->of[group]));
    }
    return json_pack("{sIso}", "total", (json_int_t)total, "groups", groups);
}
