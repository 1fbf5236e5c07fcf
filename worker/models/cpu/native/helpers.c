#include "worker/models/cpu/native/helpers.h"

#include "worker/models/cpu/machine/fpu.h"

static uint32_t locate(struct translation *translation, const struct step *step, uint32_t address)
{
    struct code *code = translation->code;
    struct access_shape shape = access_shapes[step->shortcut];
    const struct window *windows = shape.writes ? code->writable : code->readable;
    struct entry *entry = &code->entries[step->offset / 2];
    uint32_t offset =
        code_locate_float(code, windows, entry, address, shape.size > 4 ? shape.size : 4);
    if (offset == NOWHERE)
        return NOWHERE;
    translation->detours += entry->region != step->region;
    return !shape.writes || memory_open(&code->machine->memory, offset, shape.size) ? offset
                                                                                    : NOWHERE;
}

uint32_t helper_assist(struct translation *translation, uint32_t address, uint32_t step)
{
    const struct step *about = &translation->steps.items[step];
    switch (about->shortcut) {
#define FLOAT(id, ...) \
    case OP_##id:      \
        return fpu_shortcut(translation->code->machine, &about->instruction, float_##id);
#include "worker/models/riscv/instructions.def"
    default:
        return locate(translation, about, address);
    }
}
