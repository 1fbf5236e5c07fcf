/* The extent of a target's spaces: what one observed golden run shows of its cycles and bytes. */
#ifndef UPSET_WORKER_MODELS_CPU_SPACES_EXTENT_H
#define UPSET_WORKER_MODELS_CPU_SPACES_EXTENT_H

#include "worker/models/cpu/spaces/frames.h"
#include "worker/models/cpu/target.h"

/* A set of arena offsets that can tell each member's rank. */
struct byte_set {
    uint64_t *members;
    uint32_t *ranks; /* of the first member in each 64 offsets */
    uint32_t count;
};

/* All but `used_bytes` count only what is in scope. */
struct extent {
    uint64_t cycles;
    uint64_t results;     /* instructions that write one of the x registers below */
    uint64_t registers;   /* a bit for each, by the numbering of both kinds; never x0 */
    struct byte_set data; /* loaded, stored or handed to a host call */
    struct byte_set code; /* fetched */
    bool data_is_fetched;
    uint32_t used_bytes;  /* the data of the whole run */
    struct frames frames; /* of the whole run */
};

struct extent *extent_create(const struct target *target, const struct pulse *pulse,
                             struct error *error);
void extent_destroy(struct extent *extent);

/* What an extent will have as its `registers`. */
uint64_t extent_registers_in_scope(const struct target *target);

/* In `results`, `pc` and `skip` there is one at a time. */
uint32_t extent_locations(const struct extent *extent, enum space_kind space);

/* Refuses a space that does not fit 63 bits, or that the scope leaves empty. */
bool extent_size(const struct target *target, enum space_kind space, uint64_t *size,
                 struct error *error);

/* A bit for each location of a space whose victims are registers. */
static inline uint32_t extent_registers(const struct extent *extent, enum space_kind space)
{
    return (uint32_t)(extent->registers >> space_first_register(space));
}

/* The locations of a space whose victims are bytes. */
static inline const struct byte_set *extent_bytes(const struct extent *extent,
                                                  enum space_kind space)
{
    return space == SPACE_CODE ? &extent->code : &extent->data;
}

/* Whether writing this register, by the numbering of both kinds, counts in `results`. */
static inline bool extent_has_result(const struct extent *extent, unsigned number)
{
    return number < X_REGISTERS && extent->registers >> number & 1;
}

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
