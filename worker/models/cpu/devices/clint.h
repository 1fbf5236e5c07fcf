/* The CLINT: the source of software and timer interrupts. Its time counts cycles. */
#ifndef UPSET_WORKER_MODELS_CPU_DEVICES_CLINT_H
#define UPSET_WORKER_MODELS_CPU_DEVICES_CLINT_H

#include "common/word.h"

enum { CLINT_MSIP = 0, CLINT_MTIMECMP = 0x4000, CLINT_MTIME = 0xbff8 };

struct clint {
    uint64_t mtimecmp;
    uint64_t mtime_lead; /* over the hart's cycle */
    bool msip;
};

struct machine;

/* `at` counts from the CLINT's start. False if the access is refused. */
bool clint_load(struct machine *machine, uint32_t at, unsigned size, uint64_t *value);
bool clint_store(struct machine *machine, uint32_t at, unsigned size, uint64_t value);

/* The value of mip in this cycle. */
uint32_t clint_pending(const struct clint *clint, uint64_t cycle);

/* The first cycle from this one on in which one of these bits of mip is set, or UINT64_MAX. */
uint64_t clint_next_pending(const struct clint *clint, uint64_t cycle, uint32_t wanted);

/* A 64-bit register after a write to a part of it. */
static inline uint64_t replace_bytes(uint64_t whole, unsigned at, unsigned size, uint64_t value)
{
    uint64_t mask = low_bits(8 * size) << 8 * at;
    return (whole & ~mask) | (value << 8 * at & mask);
}

#endif
