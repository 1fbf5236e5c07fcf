#include "worker/models/cpu/spaces/frames.h"

#include <stdlib.h>

/* How far an instruction that writes sp lowers it. Loading a new one opens no frame. */
static int32_t growth(const struct instruction *instruction, const struct hart *hart)
{
    if (instruction->rs1 != REG_SP)
        return 0;
    switch (instruction->op) {
    case OP_ADDI:
        return (int32_t)-instruction->immediate;
    case OP_ADD:
        return (int32_t)-hart->x[instruction->rs2];
    case OP_SUB:
        return (int32_t)hart->x[instruction->rs2];
    default:
        return 0;
    }
}

void frames_note(struct frames *frames, const struct instruction *instruction,
                 const struct hart *hart)
{
    int32_t size = frames->half_loaded ? 0 : growth(instruction, hart);
    frames->half_loaded = instruction->op == OP_LUI || instruction->op == OP_AUIPC;
    if (size <= 0)
        return;
    uint32_t start = hart->x[REG_SP] - (uint32_t)size;
    uint64_t position = map_get(&frames->known, start);
    if (!position) {
        *LIST_ADD(frames->list) = (struct range){start, 0};
        position = frames->list.count;
        map_put(&frames->known, start, position);
    }
    struct range *frame = &frames->list.items[position - 1];
    if (frame->size < (uint32_t)size)
        frame->size = (uint32_t)size;
}

void frames_finish(struct frames *frames)
{
    free(frames->list.items);
    map_finish(&frames->known);
}
