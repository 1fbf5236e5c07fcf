/* What an instruction does in a thread. The fast engine falls back on this, and must agree. */
#ifndef UPSET_WORKER_MODELS_GPU_THREAD_H
#define UPSET_WORKER_MODELS_GPU_THREAD_H

#include "worker/models/gpu/chip.h"

/* The plain executor: one lane after the other, from the lowest. */
enum latency threads_execute(struct chip *chip, struct warp *warp, const struct line *line);

/* The result of a line of KIND_COMPUTE or KIND_FLOAT, or whether a branch is taken. */
uint32_t thread_compute(const struct line *line, const uint32_t sources[SOURCES]);

uint32_t thread_identity(const struct chip *chip, const struct warp *warp, const struct line *line,
                         unsigned lane);

/* The access of a load, a store or an atomic instruction. */
struct request {
    uint32_t address;
    unsigned size, access;
};

static inline struct request thread_request(const struct line *line, uint32_t base)
{
    const struct instruction *instruction = &line->instruction;
    if (line->kind == KIND_LOAD || line->kind == KIND_STORE)
        return (struct request){base + instruction->immediate, access_shapes[instruction->op].size,
                                line->kind == KIND_LOAD ? ACCESS_READ : ACCESS_WRITE};
    return (struct request){base, 4, ACCESS_READ | (instruction->op == OP_LR_W ? 0 : ACCESS_WRITE)};
}

/* Applies it to the content of its cell, with `value` from rs2. Returns the result. */
uint32_t thread_access(const struct line *line, uint32_t address, uint32_t value, uint32_t *word);

#endif
