#include "worker/models/cpu/target.h"

#include "worker/models/riscv/dwarf.h"

bool target_init(struct target *target, const struct job *job, struct error *error)
{
    target->settings = job->settings;
    return board_init(&target->board, job, error);
}

void target_finish(struct target *target)
{
    dwarf_destroy(target->dwarf);
    json_decref(target->description);
    conduct_finish(&target->golden);
    board_finish(&target->board);
}

json_t *target_describe(struct target *target)
{
    if (!target->description) {
        target->description = board_describe(&target->board);
        json_object_set_new(target->description, "ends", json_string(target->golden.end));
    }
    return target->description;
}

struct dwarf *target_dwarf(struct target *target)
{
    if (!target->dwarf)
        target->dwarf = dwarf_create(&target->board.program);
    return target->dwarf;
}

struct origin target_origin(struct target *target, uint64_t pc)
{
    return dwarf_origin(target_dwarf(target), (uint32_t)pc);
}
