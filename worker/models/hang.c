#include "worker/models/hang.h"

#include <math.h>

/* hang_after x T, rounded down, with hang_after read to six decimals so that 1.1 x 10 is 11. */
uint64_t hang_limit(const json_t *settings, uint64_t cycles)
{
    const uint64_t million = 1000000;
    uint64_t millionths =
        (uint64_t)llround(setting_number(settings, "outcomes.hang_after") * (double)million);
    return cycles * (millionths / million) + cycles * (millionths % million) / million;
}
