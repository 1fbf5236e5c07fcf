/* What the process knows of its surroundings: time, cores, identity, and requests to stop. */
#ifndef UPSET_COMMON_PROCESS_H
#define UPSET_COMMON_PROCESS_H

#include <stdbool.h>
#include <sys/types.h>

struct uuid {
    char text[37];
};

/* Seconds on a clock that never goes back. */
double process_now(void);

/* Seconds that this process has had a processor, so other programs' load does not count. */
double process_busy_seconds(void);

/* The cores that this process may run on. */
unsigned process_cores(void);

struct uuid process_new_uuid(void);

/* From now on a closed pipe and a file size limit are errors to report, not reasons to die. */
void process_survive_failed_writes(void);

/* Also, from now on SIGINT, SIGTERM and SIGHUP only ask the process to stop. A second SIGINT ends
 * it. */
void process_catch_signals(void);
bool process_asked_to_stop(void);

/* Like fork(), but the child gets `death_signal` when its parent dies. */
pid_t process_fork_bound(int death_signal);

#endif
