/* The kernel's data, unprotected. */
#include "campaigns/scheduler/state.h"

static struct state state;

struct state *state_open(void)
{
    return &state;
}

void state_close(void)
{
}

void state_park(unsigned task)
{
    (void)task;
}

uint32_t *state_unpark(unsigned task)
{
    return state.contexts[task];
}
