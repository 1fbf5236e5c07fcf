#include "worker/models/cpu/fast/toll.h"

/* Those with a corrupt register, which are the ones that a group's operations are for. */
static uint32_t active_lanes(const struct convoy *convoy, unsigned group)
{
    uint32_t lanes = 0;
    for (unsigned number = 1; number < X_REGISTERS; number++)
        if (convoy->corrupt[number] >> group & 1)
            lanes |= vector_unlike(&convoy->registers[number][group],
                                   convoy->runner->machine.hart.x[number]);
    return lanes & convoy->running.lanes[group];
}

/* Work is free as long as a lane's share of it is less than its own run would be. */
static uint64_t share_of(uint64_t work, unsigned lanes, uint64_t cycles)
{
    return lanes && work / lanes > cycles ? work / lanes : 0;
}

struct party toll_collect(struct convoy *convoy, uint64_t cycles)
{
    if (convoy_is_full(convoy))
        return convoy->running;
    const struct machine *leader = &convoy->runner->machine;
    uint64_t limit = TOLL_LEAVING + (leader->golden->cycles - leader->hart.cycle) / 4;
    uint64_t common = share_of(cycles * TOLL_CYCLE + (uint64_t)convoy->rehearsals * TOLL_REHEARSAL,
                               party_size(&convoy->running), cycles);
    convoy->rehearsals = 0;
    struct party leaving = {0};
    for (uint64_t groups = convoy->running.groups; groups; groups &= groups - 1) {
        unsigned group = lowest_bit(groups);
        uint64_t work = (uint64_t)convoy->operations[group] * TOLL_OPERATION;
        convoy->operations[group] = 0;
        if (!work && !common)
            continue;
        uint32_t active = active_lanes(convoy, group);
        uint64_t own = share_of(work, count_bits(active), cycles);
        for (uint32_t lanes = common ? convoy->running.lanes[group] : active; lanes;
             lanes &= lanes - 1) {
            uint64_t *toll = &convoy->tolls[group * LANES + lowest_bit(lanes)];
            *toll += common + (active >> lowest_bit(lanes) & 1 ? own : 0);
            if (*toll > limit)
                party_add(&leaving, group, lanes & -lanes);
        }
    }
    return leaving;
}
