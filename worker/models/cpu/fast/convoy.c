#include "worker/models/cpu/fast/convoy.h"

#include <assert.h>
#include <stdlib.h>

enum { SLAB_VECTORS = 1024, MOST_VECTORS = 1 << 18, MOST_CELLS = 1 << 16 };
enum { FEWEST_TO_REUSE = 4, MOST_CELLS_TO_SCRUB = 256 };

static size_t cell_numbers_size(const struct runner *runner)
{
    return runner->machine.board->map.arena_size / 4 * sizeof(uint32_t);
}

struct convoy *convoy_create(struct runner *runner, struct solo *solo, struct variants *variants)
{
    struct convoy *convoy = allocate_sparse(sizeof *convoy);
    convoy->runner = runner;
    convoy->solo = solo;
    convoy->variants = variants;
    convoy->vacant = UINT32_MAX;
    convoy->cell_numbers = allocate_sparse(cell_numbers_size(runner));
    *LIST_ADD(convoy->cells) = (struct cell){0};
    return convoy;
}

void convoy_destroy(struct convoy *convoy)
{
    if (!convoy)
        return;
    for (size_t i = 0; i < convoy->slabs.count; i++)
        free_sparse(convoy->slabs.items[i].vectors, SLAB_VECTORS * sizeof(struct vector));
    for (unsigned group = 0; group < GROUPS; group++)
        free(convoy->cells_of[group].items);
    free(convoy->differences.items);
    free(convoy->slabs.items);
    free(convoy->cells.items);
    free_sparse(convoy->cell_numbers, cell_numbers_size(convoy->runner));
    free_sparse(convoy, sizeof *convoy);
}

void convoy_clear(struct convoy *convoy)
{
    assert(!convoy->running.groups && !convoy->corrupt_cells);
    for (; convoy->cells.count > 1; convoy->cells.count--)
        convoy->cell_numbers[convoy->cells.items[convoy->cells.count - 1].offset / 4] = 0;
    for (unsigned group = 0; group <= convoy->filling; group++)
        convoy->cells_of[group].count = 0;
    convoy->filling = 0;
    convoy->vacant = UINT32_MAX;
    convoy->vectors_used = 0;
    convoy->cells_in_code = false;
}

static struct vector *open_register(struct convoy *convoy, unsigned number, unsigned group)
{
    struct vector *vector = &convoy->registers[number][group];
    if (!(convoy->corrupt[number] >> group & 1))
        vector_fill(vector, convoy->runner->machine.hart.x[number]);
    convoy->corrupt[number] |= (uint64_t)1 << group;
    return vector;
}

static struct vector *new_vector(struct convoy *convoy)
{
    size_t slab = convoy->vectors_used / SLAB_VECTORS;
    if (slab == convoy->slabs.count)
        LIST_ADD(convoy->slabs)->vectors = allocate_sparse(SLAB_VECTORS * sizeof(struct vector));
    return &convoy->slabs.items[slab].vectors[convoy->vectors_used++ % SLAB_VECTORS];
}

static void new_cell(struct convoy *convoy, uint32_t offset)
{
    struct range word = {offset & ~3U, 4}; /* a region may start within it */
    convoy->cell_numbers[offset / 4] = (uint32_t)convoy->cells.count;
    *LIST_ADD(convoy->cells) = (struct cell){.offset = word.start};
    const struct memory_map *map = &convoy->runner->machine.board->map;
    for (const struct region *region = map->regions; region < map->regions + map->count; region++)
        convoy->cells_in_code |= region->access & ACCESS_EXECUTE &&
                                 range_overlaps(word, (struct range){region->offset, region->size});
}

struct vector *convoy_open_cell(struct convoy *convoy, uint32_t offset, unsigned group)
{
    if (!convoy->cell_numbers[offset / 4])
        new_cell(convoy, offset);
    struct cell *cell = convoy_cell(convoy, offset);
    if (!cell->vectors[group]) {
        cell->vectors[group] = new_vector(convoy);
        *LIST_ADD(convoy->cells_of[group]) = convoy->cell_numbers[offset / 4];
    }
    if (!(cell->corrupt >> group & 1))
        vector_fill(cell->vectors[group], convoy_leader_word(convoy, offset));
    convoy->corrupt_cells += !cell->corrupt;
    cell->corrupt |= (uint64_t)1 << group;
    return cell->vectors[group];
}

void convoy_write_lane(struct convoy *convoy, unsigned group, unsigned lane, uint32_t offset,
                       unsigned size, uint32_t value)
{
    uint64_t mask = low_bits(8 * size) << 8 * (offset % 4),
             bits = (uint64_t)value << 8 * (offset % 4);
    for (; mask; mask >>= 32, bits >>= 32, offset = (offset | 3) + 1) {
        uint32_t old = convoy_lane_word(convoy, group, lane, offset);
        uint32_t word = (uint32_t)((old & ~mask) | (bits & mask));
        if (word != old)
            convoy_open_cell(convoy, offset, group)->lanes[lane] = word;
    }
}

static void scrub(struct vector *vector, uint32_t lanes, uint32_t leader)
{
    for (; lanes; lanes &= lanes - 1)
        vector->lanes[lowest_bit(lanes)] = leader;
}

/* Many lanes end at their first instruction. Giving them out again keeps groups full. */
static void find_vacancies(struct convoy *convoy)
{
    unsigned group = convoy->filling;
    uint32_t ended =
        convoy->running.groups >> group & 1 ? ~convoy->running.lanes[group] : UINT32_MAX;
    if (count_bits(ended) < FEWEST_TO_REUSE ||
        convoy->cells_of[group].count > MOST_CELLS_TO_SCRUB) {
        convoy->filling++;
        convoy->vacant = UINT32_MAX;
        return;
    }
    for (unsigned number = 1; number < X_REGISTERS; number++)
        if (convoy->corrupt[number] >> group & 1)
            scrub(&convoy->registers[number][group], ended, convoy->runner->machine.hart.x[number]);
    for (size_t i = 0; i < convoy->cells_of[group].count; i++) {
        const struct cell *cell = &convoy->cells.items[convoy->cells_of[group].items[i]];
        if (cell->corrupt >> group & 1)
            scrub(cell->vectors[group], ended, convoy_leader_word(convoy, cell->offset));
    }
    convoy->vacant = ended;
}

void convoy_add(struct convoy *convoy, uint32_t number)
{
    if (!convoy->vacant)
        find_vacancies(convoy);
    unsigned group = convoy->filling, lane = lowest_bit(convoy->vacant);
    convoy->vacant &= convoy->vacant - 1;
    convoy->numbers[group * LANES + lane] = number;
    convoy->tolls[group * LANES + lane] = 0;
    party_add(&convoy->running, group, 1U << lane);

    const struct variant *variant = &convoy->variants->all.items[number];
    const struct patch *patches = variant_patches(convoy->variants, variant);
    for (const struct patch *patch = patches; patch < patches + variant->patches; patch++) {
        struct vector *vector = patch->place < X_REGISTERS
                                    ? open_register(convoy, patch->place, group)
                                    : convoy_open_cell(convoy, patch->place, group);
        vector->lanes[lane] = (vector->lanes[lane] & patch->keep) ^ patch->flip;
    }
}

void convoy_remove(struct convoy *convoy, unsigned group, uint32_t lanes)
{
    convoy->running.lanes[group] &= ~lanes;
    if (convoy->running.lanes[group])
        return;
    uint64_t bit = (uint64_t)1 << group;
    convoy->running.groups &= ~bit;
    for (unsigned number = 0; number < X_REGISTERS; number++)
        convoy->corrupt[number] &= ~bit;
    for (size_t i = 0; i < convoy->cells_of[group].count; i++)
        convoy_heal_cell(convoy, &convoy->cells.items[convoy->cells_of[group].items[i]], bit);
}

void convoy_settle(struct convoy *convoy, unsigned group, uint32_t lanes, enum ending ending)
{
    for (uint32_t left = lanes; left; left &= left - 1)
        variants_settle(convoy->variants, convoy->numbers[group * LANES + lowest_bit(left)],
                        ending);
    convoy_remove(convoy, group, lanes);
}

static void note_difference(struct convoy *convoy, const struct vector *vector, uint32_t leader,
                            uint32_t place, uint32_t lanes)
{
    lanes &= vector_unlike(vector, leader);
    if (lanes)
        *LIST_ADD(convoy->differences) = (struct difference){vector, lanes, place};
}

void convoy_find_differences(struct convoy *convoy, unsigned group, uint32_t lanes)
{
    convoy->differences.count = 0;
    for (unsigned number = 1; number < X_REGISTERS; number++)
        if (convoy->corrupt[number] >> group & 1)
            note_difference(convoy, &convoy->registers[number][group],
                            convoy->runner->machine.hart.x[number], number, lanes);
    for (size_t i = 0; i < convoy->cells_of[group].count; i++) {
        const struct cell *cell = &convoy->cells.items[convoy->cells_of[group].items[i]];
        if (cell->corrupt >> group & 1)
            note_difference(convoy, cell->vectors[group], convoy_leader_word(convoy, cell->offset),
                            cell->offset, lanes);
    }
}

bool convoy_is_corrupt(const struct convoy *convoy)
{
    uint64_t groups = 0;
    for (unsigned number = 0; number < X_REGISTERS; number++)
        groups |= convoy->corrupt[number];
    return groups || convoy->corrupt_cells;
}

bool convoy_is_full(const struct convoy *convoy)
{
    return convoy->vectors_used > MOST_VECTORS || convoy->cells.count > MOST_CELLS;
}
