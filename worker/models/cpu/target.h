/* The cpu model's target: a board, a campaign's fault model, and what the golden run did. */
#ifndef UPSET_WORKER_MODELS_CPU_TARGET_H
#define UPSET_WORKER_MODELS_CPU_TARGET_H

#include "worker/models/cpu/spaces/fault.h"
#include "worker/models/cpu/spaces/scope.h"

struct target {
    const json_t *settings;
    struct board board;
    struct fault_model faults;
    struct scope scope;
    enum space_kind spaces[SPACE_KIND_COUNT];
    unsigned space_count;

    struct conduct golden;
    uint64_t cycle_limit; /* of an experiment */

    struct extent *extent; /* after the survey */
    struct places *places;
    struct blocks *blocks[SPACE_KIND_COUNT]; /* of each of `spaces` */
    struct paired *paired;                   /* if `results` is */
    json_t *description;
    struct dwarf *dwarf; /* once it is needed */
};

/* A machine at reset that is compared with the golden run. */
static inline void target_start(const struct target *target, struct machine *machine)
{
    machine_init(machine, &target->board);
    machine->golden = &target->golden;
}

#endif
