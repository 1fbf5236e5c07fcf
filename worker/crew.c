#include "worker/crew.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "common/alloc.h"
#include "common/log.h"
#include "common/process.h"

static const double SHORTEST_LIFE = 0.2, TIME_TO_LEAVE = 1;

/* In seconds: how much the first of a thrifty crew computes alone, and how long at most. */
static const double WORK_ALONE = 0.02, TIME_ALONE = 0.5;
enum { MILLISECONDS_ALONE = 10, MILLISECONDS_TOGETHER = 100 }; /* between looks */

struct member {
    pid_t pid;  /* 0 while there is none */
    int report; /* a pipe on which it writes how it ended, unless it dies */
    double started;
};

struct crew {
    const struct worker_options *options;
    struct member *members;
    struct pollfd *polled; /* the members' reports, then the lifeline */
    unsigned size;
    bool alone; /* only the first member is wanted so far */
};

_Noreturn static void be_member(const struct worker_options *options, int report)
{
    struct error error = {0};
    worker_run(options, &error);
    _exit(write(report, &error, sizeof error) == sizeof error ? STATUS_DONE : STATUS_FAILED);
}

static bool start_member(struct crew *crew, struct member *member, struct error *error)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return failed(error, "cannot start a worker: %s", strerror(errno));
    pid_t pid = process_fork_bound(SIGKILL);
    if (pid == 0)
        be_member(crew->options, ends[1]);
    int cause = errno;
    close(ends[1]);
    if (pid < 0) {
        close(ends[0]);
        return failed(error, "cannot start a worker: %s", strerror(cause));
    }
    *member = (struct member){pid, ends[0], process_now()};
    return true;
}

/* Returns whether the member said how it ended. */
static bool bury(struct member *member, struct error *error, int *status)
{
    bool told = read(member->report, error, sizeof *error) == sizeof *error;
    close(member->report);
    waitpid(member->pid, status, 0);
    member->pid = 0;
    return told;
}

static void wait_for_news(struct crew *crew, bool lifeline)
{
    for (unsigned i = 0; i < crew->size; i++)
        crew->polled[i] =
            (struct pollfd){crew->members[i].pid ? crew->members[i].report : -1, POLLIN};
    crew->polled[crew->size] = (struct pollfd){lifeline ? STDIN_FILENO : -1, POLLIN};
    poll(crew->polled, crew->size + 1, crew->alone ? MILLISECONDS_ALONE : MILLISECONDS_TOGETHER);
}

static bool needs_help(const struct member *first)
{
    clockid_t clock = 0;
    struct timespec used;
    return process_now() - first->started > TIME_ALONE ||
           clock_getcpuclockid(first->pid, &clock) != 0 || clock_gettime(clock, &used) != 0 ||
           (double)used.tv_sec + (double)used.tv_nsec * 1e-9 > WORK_ALONE;
}

/* Returns whether the crew goes on. */
static bool tend(struct crew *crew, unsigned index, struct error *error)
{
    struct member *member = &crew->members[index];
    if (!member->pid)
        return process_now() - member->started < SHORTEST_LIFE || start_member(crew, member, error);
    if (!crew->polled[index].revents)
        return true;
    pid_t pid = member->pid;
    int status = 0;
    bool told = bury(member, error, &status);
    if (told && error->status != STATUS_INTERRUPTED)
        return false;
    if (!process_asked_to_stop())
        log_message("the worker with process id %ld ended (%s); starting another", (long)pid,
                    told                  ? "asked to stop"
                    : WIFSIGNALED(status) ? strsignal(WTERMSIG(status))
                                          : "it failed");
    return true;
}

static void supervise(struct crew *crew, bool lifeline, struct error *error)
{
    while (!process_asked_to_stop()) {
        for (unsigned i = 0; i < (crew->alone ? 1 : crew->size); i++)
            if (!tend(crew, i, error))
                return;
        wait_for_news(crew, lifeline);
        crew->alone = crew->alone && !needs_help(crew->members);
        char ignored[256];
        if (crew->polled[crew->size].revents && read(STDIN_FILENO, ignored, sizeof ignored) <= 0) {
            error->status = STATUS_DONE;
            return;
        }
    }
    (void)interrupted(error);
}

static void dismiss(struct crew *crew)
{
    for (unsigned i = 0; i < crew->size; i++)
        if (crew->members[i].pid)
            kill(crew->members[i].pid, SIGTERM);
    double deadline = process_now() + TIME_TO_LEAVE;
    for (struct member *member = crew->members; member < crew->members + crew->size; member++) {
        if (!member->pid)
            continue;
        double left = deadline - process_now();
        if (poll(&(struct pollfd){member->report, POLLIN}, 1, left > 0 ? (int)(left * 1000) : 0) <=
            0)
            kill(member->pid, SIGKILL);
        bury(member, &(struct error){0}, NULL);
    }
}

bool crew_run(const struct worker_options *options, unsigned size, bool lifeline,
              struct error *error)
{
    struct crew crew = {options, allocate(size, sizeof *crew.members),
                        allocate(size + 1, sizeof *crew.polled), size,
                        options->thrifty && size > 1};
    supervise(&crew, lifeline, error);
    dismiss(&crew);
    free(crew.members);
    free(crew.polled);
    return error->status == STATUS_DONE;
}
