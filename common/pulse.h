/* Long computations call a pulse many times a second. That is when their process answers the
 * network and notices signals, so nothing needs a thread, and a stuck computation falls silent. */
#ifndef UPSET_COMMON_PULSE_H
#define UPSET_COMMON_PULSE_H

#include <stdbool.h>

struct pulse {
    bool (*beat)(void *context); /* false: give up the computation */
    void *context;
};

/* A NULL pulse never gives up. */
static inline bool pulse_beat(const struct pulse *pulse)
{
    return !pulse || pulse->beat(pulse->context);
}

#endif
