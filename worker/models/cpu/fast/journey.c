#include "worker/models/cpu/fast/journey.h"

#include "worker/models/cpu/fast/lanes.h"
#include "worker/models/cpu/fast/rehearsal.h"
#include "worker/models/cpu/fast/toll.h"
#include "worker/models/techniques.h"

enum {
    LEG = 512, /* cycles between looks at whether going on together pays */
    WORK_A_CYCLE = 16,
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

static void note_difference(struct convoy *convoy, const struct vector *vector, uint32_t leader,
                            uint32_t place, uint32_t lanes)
{
    lanes &= vector_unlike(vector, leader);
    if (lanes)
        *LIST_ADD(convoy->differences) = (struct difference){vector, lanes, place};
}

static void find_differences(struct convoy *convoy, unsigned group, uint32_t lanes)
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
        find_differences(convoy, group, party->lanes[group]);
        for (uint32_t lanes = party->lanes[group]; lanes; lanes &= lanes - 1) {
            solo_begin(convoy->solo);
            become(convoy, lowest_bit(lanes));
            experiment_settle(convoy->experiments[group * LANES + lowest_bit(lanes)],
                              solo_conclude(convoy->solo));
        }
        convoy_remove(convoy, group, party->lanes[group]);
    }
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

void journey_run(struct convoy *convoy, const struct experiment *experiments, size_t count)
{
    struct runner *runner = convoy->runner;
    const struct hart *hart = &runner->machine.hart;
    lanes_function *run_lanes = widest_lanes();
    struct hart snapshot;
    runner_save(runner, &snapshot);
    uint64_t travelled = 0;
    for (size_t next = 0; hart->stop == RUNNING && !runner->abandoned;) {
        while (next < count && experiments[next].fault.cycle == hart->cycle)
            convoy_add(convoy, &experiments[next++]);
        uint64_t start = hart->cycle,
                 until = next < count ? experiments[next].fault.cycle : UINT64_MAX;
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
            if (next == count)
                break;
            runner_advance(runner, until);
        }
    }
    settle_all(convoy, ENDING_MASKED);
    convoy_clear(convoy);
    runner_restore(runner, &snapshot);
}
