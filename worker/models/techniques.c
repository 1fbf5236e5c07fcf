#include "worker/models/techniques.h"

#include <stdlib.h>
#include <string.h>

bool technique_is_on(enum technique technique)
{
    static const char *const names[] = {"translation", "lanes",  "stages", "merging",
                                        "proofs",      "avx512", "avx2",   "ripples"};
    const char *off = getenv("UPSET_WITHOUT");
    return !off || !strstr(off, names[technique]);
}

enum vector_width widest_vectors(void)
{
#ifdef __x86_64__
    if (!technique_is_on(TECHNIQUE_AVX2) || !__builtin_cpu_supports("avx2") ||
        !__builtin_cpu_supports("bmi2"))
        return VECTORS_PORTABLE;
    if (technique_is_on(TECHNIQUE_AVX512) && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq"))
        return VECTORS_AVX512;
    return VECTORS_AVX2;
#else
    return VECTORS_PORTABLE;
#endif
}
