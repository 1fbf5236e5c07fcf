/* A translation while it is written, and what its code keeps in which host register. */
#ifndef UPSET_WORKER_MODELS_CPU_NATIVE_DRAFT_H
#define UPSET_WORKER_MODELS_CPU_NATIVE_DRAFT_H

#include "worker/models/cpu/native/translation.h"
#include "worker/models/cpu/native/x86.h"

/* RAX and RDX are scratch. The guest's busiest registers have the others. */
enum { HOST_MACHINE = RBP, HOST_MEMORY = RBX, HOST_BUDGET = R15 };

/* A jump whose target is written later. */
struct loose_end {
    enum {
        END_BLOCK,  /* to the block at pc, or else as END_EXIT */
        END_EXIT,   /* leaves translated code at pc */
        END_DETOUR, /* for an access or a floating-point operation that is not of the common kind */
    } kind;
    size_t jump;
    uint32_t pc, refund; /* of cycles that were paid for and not run */
    uint32_t step;       /* END_DETOUR */
    size_t retry;  /* END_DETOUR: goes on here; after an access, with RAX as the fast path has it */
    uint32_t bias; /* END_DETOUR: which is the offset less this */
};

struct draft_code {
    struct translation *translation;
    struct buffer out;
    uint8_t hosts[X_REGISTERS]; /* RAX for one that stays in the hart */
    size_t exit, helper;        /* routines; see translation.c */
    LIST(struct loose_end) ends;
};

static inline struct x86_operand draft_slot(unsigned guest)
{
    return x86_at(HOST_MACHINE, (uint32_t)offsetof(struct machine, hart.x) + 4 * guest);
}

/* `number` counts both kinds of register, and `part` bytes. */
static inline struct x86_operand draft_float_slot(unsigned number, unsigned part)
{
    return x86_at(HOST_MACHINE,
                  (uint32_t)offsetof(struct machine, hart.f) + 8 * (number - X_REGISTERS) + part);
}

static inline struct x86_operand draft_home(const struct draft_code *draft, unsigned guest)
{
    return draft->hosts[guest] != RAX ? x86_direct(draft->hosts[guest]) : draft_slot(guest);
}

static inline void draft_jump(struct draft_code *draft, enum x86_condition condition,
                              struct loose_end end)
{
    end.jump = x86_jump(&draft->out, condition, 0);
    *LIST_ADD(draft->ends) = end;
}

static inline struct loose_end draft_detour(const struct draft_code *draft, const struct step *step)
{
    return (struct loose_end){END_DETOUR, 0, step->pc, step->rest,
                              (uint32_t)(step - draft->translation->steps.items)};
}

/* The detours from this loose end on come back to where the code now ends. */
static inline void draft_rejoin(struct draft_code *draft, size_t first)
{
    for (size_t i = first; i < draft->ends.count; i++)
        draft->ends.items[i].retry = draft->out.size;
}

#endif
