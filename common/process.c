#include "common/process.h"

#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>
#include <uuid/uuid.h>

#include "common/error.h"

static volatile sig_atomic_t asked_to_stop;

static double read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

double process_now(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

double process_busy_seconds(void)
{
    return read_clock(CLOCK_PROCESS_CPUTIME_ID);
}

unsigned process_cores(void)
{
    cpu_set_t allowed;
    long cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : sysconf(_SC_NPROCESSORS_ONLN);
    return cores > 0 ? (unsigned)cores : 1;
}

struct uuid process_new_uuid(void)
{
    uuid_t binary;
    struct uuid uuid;
    uuid_generate_random(binary);
    uuid_unparse_lower(binary, uuid.text);
    return uuid;
}

static void note_signal(int number)
{
    /* timeout(1) signals the process and then its group: two signals, but one request. */
    static struct timespec first;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    if (!asked_to_stop)
        first = now;
    else if (number == SIGINT && now.tv_sec > first.tv_sec + 1)
        _exit(STATUS_INTERRUPTED);
    asked_to_stop = 1;
}

void process_survive_failed_writes(void)
{
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

void process_catch_signals(void)
{
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART}, hang_up;
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    if (sigaction(SIGHUP, NULL, &hang_up) == 0 && hang_up.sa_handler != SIG_IGN) /* nohup */
        sigaction(SIGHUP, &action, NULL);
    process_survive_failed_writes();
}

bool process_asked_to_stop(void)
{
    return asked_to_stop;
}

pid_t process_fork_bound(int death_signal)
{
    pid_t parent = getpid();
    fflush(NULL);
    pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, death_signal);
        if (getppid() != parent)
            _exit(STATUS_FAILED);
    }
    return child;
}
