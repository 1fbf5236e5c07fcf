/* Three copies of each level, and a vote on every bit. */
#include "campaigns/dimmer/levels.h"

static volatile uint32_t copies[LAMPS][3];

void level_store(unsigned lamp, uint32_t level)
{
    for (unsigned copy = 0; copy < 3; copy++)
        copies[lamp][copy] = level;
}

uint32_t level_load(unsigned lamp)
{
    uint32_t a = copies[lamp][0], b = copies[lamp][1], c = copies[lamp][2];
    return (a & b) | (a & c) | (b & c);
}
