/* Variants: machines on the golden path, each known by its cycle and by how it differs from the
 * golden one. An experiment starts as one. It either ends, or becomes a later variant, and shares
 * that with every experiment that comes to the same state. */
#ifndef UPSET_WORKER_MODELS_CPU_FAST_VARIANTS_H
#define UPSET_WORKER_MODELS_CPU_FAST_VARIANTS_H

#include <stdbool.h>
#include <stdint.h>

#include "common/alloc.h"
#include "common/outcome.h"

/* The golden value of a place becomes (value & keep) ^ flip. */
struct patch {
    uint32_t place; /* a register's number, or else a word's offset, which is always larger */
    uint32_t keep, flip;
};

struct variant {
    uint64_t cycle;
    uint32_t first_patch, patches;
    uint32_t fate;    /* an enum ending, or else ENDING_COUNT plus the number of what it became */
    uint32_t earlier; /* in its bucket, from 1 */
};

enum { VARIANT_BUCKETS = 1 << 15 };

/* Zero is the empty set. A variant's number is its index. */
struct variants {
    LIST(struct variant) all;
    LIST(struct patch) patches;
    uint32_t buckets[VARIANT_BUCKETS]; /* variants that others became, from 1 */
};

void variants_clear(struct variants *variants);
void variants_finish(struct variants *variants);

/* Adds the start of an experiment. */
void variants_add(struct variants *variants, uint64_t cycle, struct patch patch);

static inline const struct patch *variant_patches(const struct variants *variants,
                                                  const struct variant *variant)
{
    return &variants->patches.items[variant->first_patch];
}

static inline void variants_settle(struct variants *variants, uint32_t number, enum ending ending)
{
    variants->all.items[number].fate = ending;
}

/* Whether they take so much memory that no more should be made. */
bool variants_are_full(const struct variants *variants);

/* Says which state a variant has come to in a later cycle. The patches are in order of place. */
void variants_become(struct variants *variants, uint32_t number, uint64_t cycle,
                     const struct patch *patches, uint32_t count);

/* Once each has a fate, makes every fate an ending. */
void variants_conclude(struct variants *variants);

#endif
