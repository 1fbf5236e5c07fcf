/* How an experiment can end. The numbers are stored in databases: see schema/001-initial.sql. */
#ifndef UPSET_COMMON_OUTCOME_H
#define UPSET_COMMON_OUTCOME_H

#include <stdbool.h>

enum outcome {
    OUTCOME_MASKED,
    OUTCOME_CORRECTED,
    OUTCOME_TOLERABLE,
    OUTCOME_SDC,
    OUTCOME_DETECTED,
    OUTCOME_HANG,
    OUTCOME_CRASH,
    OUTCOME_COUNT,
};

/* An outcome in four bits, with `crash` split by its cause. */
enum ending {
    ENDING_MASKED,
    ENDING_CORRECTED,
    ENDING_TOLERABLE,
    ENDING_SDC,
    ENDING_DETECTED,
    ENDING_HANG,
    CRASH_ILLEGAL_INSTRUCTION,
    CRASH_MISALIGNED_FETCH,
    CRASH_BAD_FETCH,
    CRASH_BAD_LOAD,
    CRASH_BAD_STORE,
    CRASH_MISALIGNED_LOAD,
    CRASH_MISALIGNED_STORE,
    CRASH_BREAKPOINT,
    CRASH_ENVIRONMENT_CALL,
    CRASH_BAD_HOST_CALL,
    ENDING_COUNT,
};

static inline enum outcome ending_outcome(enum ending ending)
{
    return ending > ENDING_HANG ? OUTCOME_CRASH : (enum outcome)ending;
}

static inline bool outcome_is_failure(enum outcome outcome)
{
    return outcome >= OUTCOME_SDC;
}

const char *outcome_name(enum outcome outcome);

/* NULL unless the ending is a crash. */
const char *ending_cause(enum ending ending);

#endif
