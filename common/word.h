/* A word: up to 32 classes that share a location and cycles and differ only in their bit.
 * Words are what is planned, leased, run and stored. */
#ifndef UPSET_COMMON_WORD_H
#define UPSET_COMMON_WORD_H

#include <stdint.h>

#include "common/outcome.h"

enum { WORD_BITS = 32, ENDING_PLANES = 4 };

struct word {
    uint64_t cycle; /* the last of its classes */
    uint64_t location;
    uint32_t bits;      /* bit i set: the class of bit first_bit + i belongs to the word */
    uint32_t first_bit; /* a multiple of WORD_BITS */

    /* The rest is known to the coordinator only. */
    uint64_t weight; /* of each class */
    uint64_t offset; /* its coordinates are numbered from here in the raw space, cycle by cycle */
    uint64_t pc;     /* of the instruction that consumes the fault */
};

/* The endings of a word's experiments. Plane p holds bit p of each. */
struct endings {
    uint32_t planes[ENDING_PLANES];
};

/* For plain x86-64 the builtin is a call into the compiler's library, which planning would feel. */
static inline unsigned count_bits(uint64_t bits)
{
    bits -= bits >> 1 & 0x5555555555555555;
    bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
    return (unsigned)(((bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
}

static inline unsigned lowest_bit(uint64_t bits)
{
    return (unsigned)__builtin_ctzll(bits);
}

/* The lowest `count` bits, for a count from 1 to 64. */
static inline uint64_t low_bits(unsigned count)
{
    return UINT64_MAX >> (64 - count);
}

/* Each bit is set once, starting from zeroed endings. */
static inline void endings_set(struct endings *endings, unsigned bit, enum ending ending)
{
    for (unsigned plane = 0; plane < ENDING_PLANES; plane++)
        endings->planes[plane] |= ((unsigned)ending >> plane & 1) << bit;
}

static inline enum ending endings_get(const struct endings *endings, unsigned bit)
{
    unsigned ending = 0;
    for (unsigned plane = 0; plane < ENDING_PLANES; plane++)
        ending |= (endings->planes[plane] >> bit & 1) << plane;
    return (enum ending)ending;
}

/* Those of `bits` whose experiments had this outcome. */
static inline uint32_t endings_with(const struct endings *endings, uint32_t bits,
                                    enum outcome outcome)
{
    const uint32_t *planes = endings->planes;
    if (outcome == OUTCOME_CRASH)
        return bits & (planes[3] | (planes[2] & planes[1]));
    for (unsigned plane = 0; plane < ENDING_PLANES; plane++)
        bits &= (unsigned)outcome >> plane & 1 ? planes[plane] : ~planes[plane];
    return bits;
}

/* The bits on which two runs of a word disagree. */
static inline uint32_t endings_differ(const struct endings *a, const struct endings *b)
{
    uint32_t bits = 0;
    for (unsigned plane = 0; plane < ENDING_PLANES; plane++)
        bits |= a->planes[plane] ^ b->planes[plane];
    return bits;
}

#endif
