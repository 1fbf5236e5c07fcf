/* Where the dimmer keeps its levels. Each variant of the program has its own way. */
#ifndef UPSET_CAMPAIGNS_DIMMER_LEVELS_H
#define UPSET_CAMPAIGNS_DIMMER_LEVELS_H

#include <stdint.h>

enum { LAMPS = 24 };

void level_store(unsigned lamp, uint32_t level);
uint32_t level_load(unsigned lamp);

#endif
