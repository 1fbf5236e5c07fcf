/* The scheduler and the semaphores. They reach their data only between state_open() and
 * state_close(), with interrupts off, and so are the same in both variants. */
#include "campaigns/scheduler/kernel.h"

#include "campaigns/scheduler/state.h"

enum { TICK = 2500 }; /* in counts of mtime */
enum { INTERRUPTS_ON = 1 << 3, TIMER_INTERRUPT = 1 << 7 };

/* The CLINT. Each is the lower word of two. */
#define MTIMECMP ((volatile uint32_t *)0x2004000)
#define MTIME ((volatile uint32_t *)0x200bff8)

/* In switch.S. */
void trap_entry(void);
__attribute__((noreturn)) void context_resume(uint32_t *context);

static void interrupts_off(void)
{
    __asm__ volatile("csrci mstatus, %0" : : "i"(INTERRUPTS_ON) : "memory");
}

static void interrupts_on(void)
{
    __asm__ volatile("csrsi mstatus, %0" : : "i"(INTERRUPTS_ON) : "memory");
}

/* No run is long enough to need the upper word. */
static void set_timer(uint32_t delay)
{
    MTIMECMP[0] = MTIME[0] + delay;
    MTIMECMP[1] = 0;
}

void semaphore_init(unsigned semaphore, uint32_t count)
{
    state_open()->counts[semaphore] = count;
    state_close();
}

/* A task that must wait brings the next tick forward, which comes as soon as interrupts are on. */
void semaphore_wait(unsigned semaphore)
{
    for (int taken = 0; !taken;) {
        interrupts_off();
        struct state *state = state_open();
        taken = state->counts[semaphore] > 0;
        if (taken) {
            state->counts[semaphore]--;
        } else {
            state->awaited[state->current] = 1U << semaphore;
            set_timer(0);
        }
        state_close();
        interrupts_on();
    }
}

void semaphore_post(unsigned semaphore)
{
    interrupts_off();
    struct state *state = state_open();
    state->counts[semaphore]++;
    for (unsigned task = 0; task < TASKS; task++)
        state->awaited[task] &= ~(1U << semaphore);
    state_close();
    interrupts_on();
}

void task_init(unsigned task, void (*function)(void), uint32_t *stack)
{
    uint32_t *context = stack + STACK_WORDS - CONTEXT_WORDS;
    context[0] = (uint32_t)function;
    state_open()->contexts[task] = context;
    state_close();
    state_park(task);
}

/* Takes the context of the task that a tick interrupted, and gives that of the task to run: the
 * next in turn that does not wait, or else the same. */
uint32_t *schedule(uint32_t *context)
{
    struct state *state = state_open();
    unsigned last = state->current, next = (last + 1) % TASKS;
    while (next != last && state->awaited[next])
        next = (next + 1) % TASKS;
    state->contexts[last] = context;
    state->current = next;
    state_close();
    if (next != last) {
        state_park(last);
        context = state_unpark(next);
    }
    set_timer(TICK);
    return context;
}

void kernel_start(void)
{
    __asm__ volatile("csrw mtvec, %0" : : "r"(trap_entry));
    __asm__ volatile("csrs mie, %0" : : "r"(TIMER_INTERRUPT));
    uint32_t *context = state_unpark(0);
    set_timer(TICK);
    context_resume(context);
}
