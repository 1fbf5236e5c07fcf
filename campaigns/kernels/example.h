/* What the example kernels share: their input, and a digest of their result. */
#ifndef UPSET_CAMPAIGNS_KERNELS_EXAMPLE_H
#define UPSET_CAMPAIGNS_KERNELS_EXAMPLE_H

#include <stdint.h>
#include <unistd.h>

#include <upset/gpu.h>

/* The next of a fixed sequence of numbers from 0 to 255. */
static inline int next_input(void)
{
    static uint32_t state = 2024;
    state = state * 1664525 + 1013904223;
    return (int)(state >> 24);
}

/* Every experiment that fails runs this, so it does without printf. Returns the exit status. */
static inline int print_digest(const void *result, size_t bytes)
{
    typedef uint32_t __attribute__((may_alias)) word;
    uint32_t digest = 0;
    for (size_t i = 0; i < bytes / sizeof(word); i++)
        digest = ((digest << 13 | digest >> 19) ^ ((const word *)result)[i]) * 0x9e3779b1;
    char line[9] = {[8] = '\n'};
    for (unsigned i = 0; i < 8; i++)
        line[i] = "0123456789abcdef"[digest >> (28 - 4 * i) & 15];
    return write(STDOUT_FILENO, line, sizeof line) != sizeof line;
}

#endif
