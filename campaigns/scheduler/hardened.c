/* The kernel's data and the resting contexts, each with a checksum and a duplicate. Data that does
 * not match its checksum is repaired from the duplicate. */
#include <unistd.h>

#include "campaigns/scheduler/state.h"

typedef uint32_t __attribute__((may_alias)) word;

enum { STATE_WORDS = sizeof(struct state) / sizeof(word), PANIC_STATUS = 3 };

static struct state state;

/* Each is the words of the original, and then their checksum. */
static word state_duplicate[STATE_WORDS + 1];
static word context_duplicates[TASKS][CONTEXT_WORDS + 1];

/* The campaign counts a run that gets here as `detected`. */
__attribute__((noinline, noreturn)) void panic(void)
{
    _exit(PANIC_STATUS);
}

static inline word checksum(const word *words, unsigned count)
{
    word sum = 0;
#pragma GCC unroll 32
    for (unsigned i = 0; i < count; i++)
        sum += words[i];
    return sum;
}

static inline void seal(const word *words, word *duplicate, unsigned count)
{
    word sum = 0;
#pragma GCC unroll 32
    for (unsigned i = 0; i < count; i++)
        sum += duplicate[i] = words[i];
    duplicate[count] = sum;
}

/* The campaign counts a run that gets here, and then ends well, as `corrected`. */
__attribute__((noinline)) void repair(word *words, word *duplicate, unsigned count)
{
    word sum = checksum(duplicate, count);
    /* If the two agree with each other, the fault is in the stored checksum. */
    if (sum != duplicate[count] && sum != checksum(words, count))
        panic();
    for (unsigned i = 0; i < count; i++)
        words[i] = duplicate[i];
    duplicate[count] = sum;
}

static inline void check(word *words, word *duplicate, unsigned count)
{
    if (checksum(words, count) != duplicate[count])
        repair(words, duplicate, count);
}

struct state *state_open(void)
{
    check((word *)&state, state_duplicate, STATE_WORDS);
    return &state;
}

void state_close(void)
{
    seal((word *)&state, state_duplicate, STATE_WORDS);
}

void state_park(unsigned task)
{
    seal(state_open()->contexts[task], context_duplicates[task], CONTEXT_WORDS);
}

uint32_t *state_unpark(unsigned task)
{
    uint32_t *context = state_open()->contexts[task];
    check(context, context_duplicates[task], CONTEXT_WORDS);
    return context;
}
