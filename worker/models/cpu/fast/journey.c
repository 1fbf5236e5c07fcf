#include "worker/models/cpu/fast/journey.h"

#include <stdlib.h>

#include "worker/models/cpu/fast/lanes.h"
#include "worker/models/cpu/fast/rehearsal.h"
#include "worker/models/cpu/fast/toll.h"
#include "worker/models/techniques.h"

enum {
    LEG = 512, /* cycles between looks at whether going on together pays */
    WORK_A_CYCLE = 16,
    MOST_PATCHES = 24, /* a lane with more stays where it is at a halt */
};

static lanes_function *widest_lanes(void)
{
#ifdef __x86_64__
    if (widest_vectors() == VECTORS_AVX512)
        return lanes_avx512;
    if (widest_vectors() == VECTORS_AVX2)
        return lanes_avx2;
#endif
    return lanes_portable;
}

/* Gives the leader the state of one lane of the group whose differences were found. */
static void become(const struct convoy *convoy, unsigned lane)
{
    struct machine *machine = &convoy->runner->machine;
    for (size_t i = 0; i < convoy->differences.count; i++) {
        const struct difference *difference = &convoy->differences.items[i];
        if (difference->place < X_REGISTERS)
            machine->hart.x[difference->place] = difference->vector->lanes[lane];
        else if (difference->lanes >> lane & 1)
            memory_store(&machine->memory, difference->place, 4, difference->vector->lanes[lane]);
    }
}

/* Runs each of these lanes to its end, alone. */
static void let_go(struct convoy *convoy, const struct party *party)
{
    if (party->groups)
        solo_gather(convoy->solo, party_size(party));
    for (uint64_t groups = party->groups; groups; groups &= groups - 1) {
        unsigned group = lowest_bit(groups);
        convoy_find_differences(convoy, group, party->lanes[group]);
        for (uint32_t lanes = party->lanes[group]; lanes; lanes &= lanes - 1) {
            solo_begin(convoy->solo);
            become(convoy, lowest_bit(lanes));
            variants_settle(convoy->variants, convoy->numbers[group * LANES + lowest_bit(lanes)],
                            solo_conclude(convoy->solo));
        }
        convoy_remove(convoy, group, party->lanes[group]);
    }
}

static int by_place(const void *left, const void *right)
{
    const struct difference *a = left, *b = right;
    return (a->place > b->place) - (a->place < b->place);
}

/* Lanes that differ from the leader in few places become variants, and the others stay. */
static void disband(struct convoy *convoy, unsigned group)
{
    uint32_t running = convoy->running.lanes[group], staying = 0, counts[LANES] = {0};
    struct patch patches[LANES][MOST_PATCHES];
    convoy_find_differences(convoy, group, running);
    if (convoy->differences.count)
        qsort(convoy->differences.items, convoy->differences.count, sizeof(struct difference),
              by_place);
    for (size_t i = 0; i < convoy->differences.count; i++) {
        const struct difference *difference = &convoy->differences.items[i];
        for (uint32_t lanes = difference->lanes & ~staying; lanes; lanes &= lanes - 1) {
            unsigned lane = lowest_bit(lanes);
            if (counts[lane] == MOST_PATCHES)
                staying |= 1U << lane;
            else
                patches[lane][counts[lane]++] =
                    (struct patch){difference->place, 0, difference->vector->lanes[lane]};
        }
    }
    for (uint32_t lanes = running & ~staying; lanes; lanes &= lanes - 1) {
        unsigned lane = lowest_bit(lanes);
        uint32_t number = convoy->numbers[group * LANES + lane];
        if (counts[lane])
            variants_become(convoy->variants, number, convoy->runner->machine.hart.cycle,
                            patches[lane], counts[lane]);
        else
            variants_settle(convoy->variants, number, ENDING_MASKED);
    }
    convoy_remove(convoy, group, running & ~staying);
}

static void settle_all(struct convoy *convoy, enum ending ending)
{
    while (convoy->running.groups) {
        unsigned group = lowest_bit(convoy->running.groups);
        convoy_settle(convoy, group, convoy->running.lanes[group], ending);
    }
}

static void travel(struct convoy *convoy, lanes_function *run_lanes, uint64_t until)
{
    const struct hart *hart = &convoy->runner->machine.hart;
    while (hart->cycle < until && hart->stop == RUNNING && convoy->running.groups) {
        struct party leaving;
        leaving.groups = 0;
        struct entry *entry = code_at(&convoy->runner->code, hart->pc);
        uint64_t start = hart->cycle;
        if (entry->shortcut != SHORTCUT_NEVER)
            run_lanes(convoy, hart_horizon(hart, until), &leaving);
        bool blocked = hart->cycle == start && !leaving.groups;
        if (blocked) {
            rehearsal_try(convoy, &leaving);
            convoy->rehearsals++;
        }
        let_go(convoy, &leaving);
        if (blocked)
            rehearsal_perform(convoy);
    }
}

void journey_run(struct convoy *convoy, uint32_t first, uint32_t count, uint64_t halt)
{
    struct runner *runner = convoy->runner;
    const struct hart *hart = &runner->machine.hart;
    lanes_function *run_lanes = widest_lanes();
    struct hart snapshot;
    runner_save(runner, &snapshot);
    uint64_t travelled = 0;
    for (uint32_t next = first, end = first + count; hart->stop == RUNNING && !runner->abandoned;) {
        while (next < end && convoy->variants->all.items[next].cycle == hart->cycle)
            convoy_add(convoy, next++);
        if (hart->cycle == halt) {
            for (uint64_t groups = convoy->running.groups;
                 groups && !variants_are_full(convoy->variants); groups &= groups - 1)
                disband(convoy, lowest_bit(groups));
            halt = NO_HALT;
        }
        uint64_t start = hart->cycle,
                 until = next < end ? convoy->variants->all.items[next].cycle : halt;
        if (convoy_is_corrupt(convoy)) {
            travel(convoy, run_lanes, until < start + LEG ? until : start + LEG);
            runner_count_work(runner, (hart->cycle - start) * WORK_A_CYCLE);
            travelled += hart->cycle - start;
            if (hart->stop == RUNNING && travelled >= LEG) {
                struct party leaving = toll_collect(convoy, travelled);
                let_go(convoy, &leaving);
                travelled = 0;
            }
        } else {
            settle_all(convoy, ENDING_MASKED);
            convoy_clear(convoy);
            if (next == end)
                break;
            runner_advance(runner, until);
        }
    }
    settle_all(convoy, ENDING_MASKED);
    convoy_clear(convoy);
    runner_restore(runner, &snapshot);
}
