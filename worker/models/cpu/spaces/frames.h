/* The stack frames of a run. They show which memory is stack, even with no symbols, and with a
 * stack for each task. */
#ifndef UPSET_WORKER_MODELS_CPU_SPACES_FRAMES_H
#define UPSET_WORKER_MODELS_CPU_SPACES_FRAMES_H

#include "worker/models/cpu/machine/machine.h"

/* Zero has none. */
struct frames {
    LIST(struct range) list;
    struct map known;
    bool half_loaded; /* sp has only the upper part of an address */
};

void frames_note(struct frames *frames, const struct instruction *instruction,
                 const struct hart *hart);
void frames_finish(struct frames *frames);

/* Before each instruction of the run. */
static inline void frames_watch(struct frames *frames, const struct instruction *instruction,
                                const struct hart *hart)
{
    if (instruction->rd == REG_SP)
        frames_note(frames, instruction, hart);
}

#endif
