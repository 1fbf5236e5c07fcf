/* The kernel's data. baseline.c keeps it as it is, and hardened.c protects it. */
#ifndef UPSET_CAMPAIGNS_SCHEDULER_STATE_H
#define UPSET_CAMPAIGNS_SCHEDULER_STATE_H

#include "campaigns/scheduler/kernel.h"

/* A context lies on its task's stack: the pc, and then register n in word n. */
enum { CONTEXT_WORDS = 32 };

struct state {
    uint32_t current;
    uint32_t *contexts[TASKS];
    uint32_t awaited[TASKS]; /* a bit for each semaphore */
    uint32_t counts[SEMAPHORES];
};

/* Every use of the state lies between these two. */
struct state *state_open(void);
void state_close(void);

/* A task's context rests from the first of these until the second, which gives it back. */
void state_park(unsigned task);
uint32_t *state_unpark(unsigned task);

#endif
