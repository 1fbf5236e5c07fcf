/* A dimmer that works out the level of each lamp, waits for dusk, and then lights them. The levels
 * lie in memory for nearly the whole run, so that is where most failures come from. */
#include <stdio.h>

#include "campaigns/dimmer/levels.h"

enum { NOON = 60000, DUSK = 100 };

int main(void)
{
    for (unsigned lamp = 0; lamp < LAMPS; lamp++)
        level_store(lamp, 1000 + 37 * lamp * lamp);
    for (volatile unsigned daylight = NOON; daylight > DUSK;)
        daylight -= 1 + daylight / 256;
    uint32_t load = 0;
    for (unsigned lamp = 0; lamp < LAMPS; lamp++)
        load += level_load(lamp);
    printf("load %lu\n", (unsigned long)load);
    return 0;
}
