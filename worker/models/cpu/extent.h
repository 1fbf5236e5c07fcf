/* The extent of a target's spaces: what one observed golden run shows of its cycles and bytes. */
#ifndef UPSET_WORKER_MODELS_CPU_EXTENT_H
#define UPSET_WORKER_MODELS_CPU_EXTENT_H

#include "worker/models/cpu/target.h"

/* A set of arena offsets that can tell each member's rank. */
struct byte_set {
    uint64_t *members;
    uint32_t *ranks; /* of the first member in each 64 offsets */
    uint32_t count;
};

struct extent {
    uint64_t cycles;      /* in scope */
    uint64_t results;     /* instructions in scope that write x1 to x31 */
    struct byte_set data; /* loaded, stored or handed to a host call */
    bool data_is_fetched;
};

struct extent *extent_create(const struct target *target, const struct pulse *pulse,
                             struct error *error);
void extent_destroy(struct extent *extent);

/* False if it does not fit 63 bits. */
bool extent_size(const struct target *target, enum space_kind space, uint64_t *size);

static inline bool byte_set_has(const struct byte_set *set, uint32_t offset)
{
    return set->members[offset / 64] >> offset % 64 & 1;
}

static inline uint32_t byte_set_rank(const struct byte_set *set, uint32_t offset)
{
    return set->ranks[offset / 64] +
           count_bits(set->members[offset / 64] & ~(UINT64_MAX << offset % 64));
}

#endif
