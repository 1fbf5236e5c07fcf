/* A convoy: up to 2,048 variants that take the same path through the program as one real
 * machine, the leader. Each is a lane, and only what differs from the leader is kept: a register
 * or a word of memory has a vector for each group of 32 lanes in which some lane may differ. */
#ifndef UPSET_WORKER_MODELS_CPU_FAST_CONVOY_H
#define UPSET_WORKER_MODELS_CPU_FAST_CONVOY_H

#include "worker/models/cpu/fast/solo.h"
#include "worker/models/cpu/fast/variants.h"
#include "worker/models/cpu/fast/vector.h"

enum { GROUPS = 64, CONVOY_SIZE = LANES * GROUPS };

/* Vectors are allocated many at a time, and never move. */
struct slab {
    struct vector *vectors;
};

/* An aligned word of memory that some lane has changed. */
struct cell {
    uint64_t corrupt; /* the groups whose vector counts */
    uint32_t offset;
    struct vector *vectors[GROUPS];
};

/* A register or a word of memory in which some lanes of a group are unlike the leader. */
struct difference {
    const struct vector *vector;
    uint32_t lanes;
    uint32_t place; /* as in a patch */
};

/* Some lanes of a convoy. */
struct party {
    uint64_t groups;
    uint32_t lanes[GROUPS]; /* valid for those groups */
};

struct convoy {
    /* A spare vector each, or all registers of a group would compete for one set of the cache. */
    struct vector registers[X_REGISTERS][GROUPS + 1];
    uint64_t corrupt[X_REGISTERS]; /* the groups whose vector counts */

    struct runner *runner; /* the leader */
    struct solo *solo;     /* for lanes that leave */
    struct variants *variants;
    struct party running;
    unsigned filling;              /* the group that new lanes join */
    uint32_t vacant;               /* its lanes that are not running and are like the leader */
    uint32_t numbers[CONVOY_SIZE]; /* of the lanes' variants */

    unsigned until_inspection;

    /* What it has cost to go together: see toll.h. */
    uint32_t operations[GROUPS], rehearsals;
    uint64_t tolls[CONVOY_SIZE];

    uint32_t *cell_numbers; /* for each word of the arena; cell 0 is never corrupt */
    LIST(struct cell) cells;
    LIST(uint32_t) cells_of[GROUPS]; /* that have a vector for the group */
    size_t corrupt_cells;
    bool cells_in_code; /* some lie in executable memory */

    LIST(struct difference) differences;
    LIST(struct slab) slabs;
    size_t vectors_used;
};

static inline void party_add(struct party *party, unsigned group, uint32_t lanes)
{
    if (!lanes)
        return;
    party->lanes[group] = party->groups >> group & 1 ? party->lanes[group] | lanes : lanes;
    party->groups |= (uint64_t)1 << group;
}

static inline unsigned party_size(const struct party *party)
{
    unsigned size = 0;
    for (uint64_t groups = party->groups; groups; groups &= groups - 1)
        size += count_bits(party->lanes[lowest_bit(groups)]);
    return size;
}

/* An empty convoy. The others outlive it. */
struct convoy *convoy_create(struct runner *runner, struct solo *solo, struct variants *variants);
void convoy_destroy(struct convoy *convoy);

/* Makes it empty again, once no lane is running. */
void convoy_clear(struct convoy *convoy);

/* Adds a lane for a variant of the leader's cycle. */
void convoy_add(struct convoy *convoy, uint32_t number);

/* Takes lanes out. Whoever calls this gives their variants a fate. */
void convoy_remove(struct convoy *convoy, unsigned group, uint32_t lanes);

/* Settles the lanes' variants, and takes them out. */
void convoy_settle(struct convoy *convoy, unsigned group, uint32_t lanes, enum ending ending);

/* Lists, in `differences`, where these lanes of a group are unlike the leader. */
void convoy_find_differences(struct convoy *convoy, unsigned group, uint32_t lanes);

bool convoy_is_corrupt(const struct convoy *convoy);

/* Whether it has grown so large that its lanes should go on alone. */
bool convoy_is_full(const struct convoy *convoy);

static inline struct cell *convoy_cell(const struct convoy *convoy, uint32_t offset)
{
    return &convoy->cells.items[convoy->cell_numbers[offset / 4]];
}

static inline uint32_t convoy_leader_word(const struct convoy *convoy, uint32_t offset)
{
    return (uint32_t)load_le(convoy->runner->machine.memory.bytes + (offset & ~3U), 4);
}

/* Returns a vector that counts; a new one has the leader's value in every lane. Pointers to cells
 * go stale. */
struct vector *convoy_open_cell(struct convoy *convoy, uint32_t offset, unsigned group);

/* Says that these groups are like the leader in this cell. */
static inline void convoy_heal_cell(struct convoy *convoy, struct cell *cell, uint64_t groups)
{
    convoy->corrupt_cells -= cell->corrupt && !(cell->corrupt & ~groups);
    cell->corrupt &= ~groups;
}

static inline uint32_t convoy_lane_word(const struct convoy *convoy, unsigned group, unsigned lane,
                                        uint32_t offset)
{
    const struct cell *cell = convoy_cell(convoy, offset);
    return cell->corrupt >> group & 1 ? cell->vectors[group]->lanes[lane]
                                      : convoy_leader_word(convoy, offset);
}

/* One lane's view of up to four bytes of memory, of any alignment. */
static inline uint32_t convoy_read_lane(const struct convoy *convoy, unsigned group, unsigned lane,
                                        uint32_t offset, unsigned size)
{
    uint64_t words = convoy_lane_word(convoy, group, lane, offset);
    if (offset % 4 + size > 4)
        words |= (uint64_t)convoy_lane_word(convoy, group, lane, offset + 4) << 32;
    return (uint32_t)(words >> 8 * (offset % 4) & low_bits(8 * size));
}

void convoy_write_lane(struct convoy *convoy, unsigned group, unsigned lane, uint32_t offset,
                       unsigned size, uint32_t value);

#endif
