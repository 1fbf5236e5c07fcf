/* The cpu model's target: a board, a campaign's fault model, and what the golden run did.
 * Models that have this core as their host embed one, and leave its faults and spaces empty. */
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
    json_t *description;                     /* these two once they are needed */
    struct dwarf *dwarf;
};

/* Fills in the settings and the board of a zeroed target, which must be finished whether or not
 * this succeeds. Finishing leaves the scope and the survey to whoever made them. */
bool target_init(struct target *target, const struct job *job, struct error *error);
void target_finish(struct target *target);

/* For `survey.machine`, after the golden run. It belongs to the target, and a model may add keys.
 */
json_t *target_describe(struct target *target);

struct dwarf *target_dwarf(struct target *target);
struct origin target_origin(struct target *target, uint64_t pc);

/* A machine at reset that is compared with the golden run. */
static inline void target_start(const struct target *target, struct machine *machine)
{
    machine_init(machine, &target->board);
    machine->golden = &target->golden;
}

#endif
