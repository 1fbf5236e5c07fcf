/* A translation: x86-64 code for all the instructions that a machine has predecoded, laid out in
 * the guest's own order. It is written whole and never patched, and its pages are made executable
 * only when they are no longer writable.
 *
 * A block pays for all its cycles as it starts. Whatever is not plain, be it an instruction, an
 * address or a budget that is too small, makes the code exit just before that instruction. */
#ifndef UPSET_WORKER_MODELS_CPU_NATIVE_TRANSLATION_H
#define UPSET_WORKER_MODELS_CPU_NATIVE_TRANSLATION_H

#include "worker/models/cpu/code.h"

enum { LONGEST_BLOCK = 64, HOSTED_REGISTERS = 10 };

/* One translated instruction. */
struct step {
    struct instruction instruction;
    uint32_t pc, offset;
    uint8_t shortcut, region;
    uint8_t rest; /* of its block, itself included */
    bool starts_block, starts_loop;
    uint32_t position; /* in the host's code */
};

struct translation {
    struct code *code;
    LIST(struct step) steps; /* by pc */
    const uint8_t **blocks;  /* for each halfword of the arena, the block that starts there */
    uint8_t *pages;
    size_t size;
    uint64_t detours; /* accesses that were not in the region that their code expects */
};

/* Whether this host can run translations. */
bool translation_is_possible(void);

/* An empty one. It must not move. */
void translation_init(struct translation *translation, struct code *code);
void translation_finish(struct translation *translation);

/* Translates anew, keeping this set of x registers in host registers. False, and it is empty, if
 * the system gives no executable memory. */
bool translation_write(struct translation *translation, uint32_t hosted);

/* Runs from a block until an exit, and returns what is left of the budget. Leaves the cycle as it
 * is. */
uint64_t translation_enter(const struct translation *translation, const uint8_t *block,
                           uint64_t budget);

#endif
