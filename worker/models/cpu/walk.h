/* A walk: the golden run once more, step by step, for those who need to see every cycle. */
#ifndef UPSET_WORKER_MODELS_CPU_WALK_H
#define UPSET_WORKER_MODELS_CPU_WALK_H

#include "worker/models/cpu/code.h"
#include "worker/models/cpu/target.h"

enum { WALK_CYCLES_A_BEAT = 1 << 19 };

struct walk {
    struct machine machine;
    struct code code;
    const struct scope *scope;
    const struct pulse *pulse;
    enum phase phase;

    /* Of the cycle that comes next. */
    const struct entry *entry;
    bool in_scope;
};

/* The walk must not move afterwards. */
static inline void walk_init(struct walk *walk, const struct target *target,
                             const struct pulse *pulse)
{
    *walk = (struct walk){.scope = &target->scope, .pulse = pulse};
    target_start(target, &walk->machine);
    code_init(&walk->code, &walk->machine);
}

static inline void walk_finish(struct walk *walk)
{
    code_finish(&walk->code);
    machine_finish(&walk->machine);
}

/* Looks at the next cycle, for walk_step() to take. False at the end, or if the pulse gives up. */
static inline bool walk_look(struct walk *walk)
{
    const struct hart *hart = &walk->machine.hart;
    if (hart->stop != RUNNING ||
        (hart->cycle % WALK_CYCLES_A_BEAT == 0 && !pulse_beat(walk->pulse)))
        return false;
    walk->entry = code_at(&walk->code, hart->pc);
    walk->in_scope = scope_has_cycle(walk->scope, &walk->phase, hart->pc);
    return true;
}

/* Returns the register that the instruction wrote as its result, or 0. */
static inline unsigned walk_step(struct walk *walk)
{
    return code_execute(&walk->code, walk->entry) ? walk->entry->instruction.rd : 0;
}

#endif
