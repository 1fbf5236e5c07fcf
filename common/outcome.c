#include "common/outcome.h"

const char *outcome_name(enum outcome outcome)
{
    static const char *const names[OUTCOME_COUNT] = {
        "masked", "corrected", "tolerable", "sdc", "detected", "hang", "crash",
    };
    return names[outcome];
}

const char *ending_cause(enum ending ending)
{
    static const char *const causes[ENDING_COUNT] = {
        [CRASH_ILLEGAL_INSTRUCTION] = "illegal instruction",
        [CRASH_MISALIGNED_FETCH] = "misaligned fetch",
        [CRASH_BAD_FETCH] = "fetch access fault",
        [CRASH_BAD_LOAD] = "load access fault",
        [CRASH_BAD_STORE] = "store access fault",
        [CRASH_MISALIGNED_LOAD] = "misaligned load",
        [CRASH_MISALIGNED_STORE] = "misaligned store",
        [CRASH_BREAKPOINT] = "breakpoint",
        [CRASH_ENVIRONMENT_CALL] = "environment call",
        [CRASH_BAD_HOST_CALL] = "bad host call",
    };
    return causes[ending];
}
