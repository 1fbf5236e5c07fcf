/* Seeded random numbers for property tests: the same on every machine. */
#ifndef UPSET_TESTS_SUPPORT_DICE_H
#define UPSET_TESTS_SUPPORT_DICE_H

#include <endian.h>
#include <stdint.h>
#include <xxhash.h>

struct dice {
    uint64_t seed, rolls;
};

static inline uint32_t dice_bits(struct dice *dice)
{
    uint64_t roll = htole64(dice->rolls++);
    return (uint32_t)XXH64(&roll, sizeof roll, dice->seed);
}

/* From 0 up to, not including, `sides`. */
static inline unsigned dice_roll(struct dice *dice, uint64_t sides)
{
    return (unsigned)(dice_bits(dice) * sides >> 32);
}

#endif
