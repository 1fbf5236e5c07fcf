/* Levels without any protection. */
#include "campaigns/dimmer/levels.h"

static uint32_t levels[LAMPS];

void level_store(unsigned lamp, uint32_t level)
{
    levels[lamp] = level;
}

uint32_t level_load(unsigned lamp)
{
    return levels[lamp];
}
