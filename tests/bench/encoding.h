/* Unicorn's RISC-V has every extension. These tell which encodings a campaign's machine lacks. */
#ifndef UPSET_TESTS_BENCH_ENCODING_H
#define UPSET_TESTS_BENCH_ENCODING_H

#include <stdbool.h>
#include <stdint.h>

struct extensions {
    bool multiply, atomic, single_float, double_float, compressed, csr, fence_i;
};

struct extensions encoding_extensions(const char *isa);

/* Both take the instruction's bits, which may be followed by others. */
static inline unsigned encoding_length(uint32_t bits)
{
    return (bits & 3) == 3 ? 4 : 2;
}

bool encoding_is_foreign(const struct extensions *extensions, uint32_t bits);

#endif
