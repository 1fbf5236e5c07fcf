#include "worker/models/cpu/plain.h"

enum { CYCLES_A_BEAT = 1 << 18 };

bool plain_run(const struct target *target, const struct fault *fault, enum ending *ending,
               const struct pulse *pulse)
{
    struct machine machine;
    target_start(target, &machine);
    const struct hart *hart = &machine.hart;
    while (hart->stop == RUNNING && (hart->cycle % CYCLES_A_BEAT || pulse_beat(pulse)))
        fault_step(fault, &machine, target->cycle_limit);
    bool ended = hart->stop != RUNNING;
    if (ended)
        *ending = machine_ending(&machine);
    machine_finish(&machine);
    return ended;
}
