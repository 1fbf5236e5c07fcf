/* A value for each of 32 lanes. What is here compiles to the vector width of the file that uses it.
 */
#ifndef UPSET_WORKER_MODELS_CPU_FAST_VECTOR_H
#define UPSET_WORKER_MODELS_CPU_FAST_VECTOR_H

#include <stdint.h>

#if defined __AVX2__
#include <immintrin.h>
#endif

enum { LANES = 32 };

/* Lanes that are no longer running hold rubbish. */
struct vector {
    _Alignas(64) uint32_t lanes[LANES];
};

static inline void vector_fill(struct vector *vector, uint32_t value)
{
    for (unsigned lane = 0; lane < LANES; lane++)
        vector->lanes[lane] = value;
}

/* The compiler vectorises the loops over lanes. Only turning a vector into a mask needs help:
 * vector_unlike() gives the lanes that do not hold a value. */
#if defined __AVX512F__
static inline uint32_t vector_unlike(const struct vector *vector, uint32_t value)
{
    __m512i wanted = _mm512_set1_epi32((int)value);
    return _mm512_cmpneq_epi32_mask(_mm512_load_si512(vector->lanes), wanted) |
           (uint32_t)_mm512_cmpneq_epi32_mask(_mm512_load_si512(vector->lanes + 16), wanted) << 16;
}
#elif defined __AVX2__
static inline uint32_t vector_unlike(const struct vector *vector, uint32_t value)
{
    uint32_t equal = 0;
    for (unsigned lane = 0; lane < LANES; lane += 8) {
        __m256i part =
            _mm256_cmpeq_epi32(_mm256_load_si256((const __m256i *)(vector->lanes + lane)),
                               _mm256_set1_epi32((int)value));
        equal |= (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(part)) << lane;
    }
    return ~equal;
}
#else
static inline uint32_t vector_unlike(const struct vector *vector, uint32_t value)
{
    static const struct vector bit_of = {{
        1U << 0,  1U << 1,  1U << 2,  1U << 3,  1U << 4,  1U << 5,  1U << 6,  1U << 7,
        1U << 8,  1U << 9,  1U << 10, 1U << 11, 1U << 12, 1U << 13, 1U << 14, 1U << 15,
        1U << 16, 1U << 17, 1U << 18, 1U << 19, 1U << 20, 1U << 21, 1U << 22, 1U << 23,
        1U << 24, 1U << 25, 1U << 26, 1U << 27, 1U << 28, 1U << 29, 1U << 30, 1U << 31,
    }};
    uint32_t mask = 0;
    for (unsigned lane = 0; lane < LANES; lane++)
        mask |= bit_of.lanes[lane] & -(uint32_t)(vector->lanes[lane] != value);
    return mask;
}
#endif

#endif
