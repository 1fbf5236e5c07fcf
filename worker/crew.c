#include "worker/crew.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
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

/* A death before a job is loaded counts against no lease, so only the crew can end a series. */
enum { MOST_FALSE_STARTS = 5 };

struct member {
    pid_t pid;  /* 0 while there is none */
    int report; /* a pipe on which it writes how it ended, unless it dies */
    double started;
    unsigned false_starts; /* in a row */
};

struct crew {
    const struct worker_options *options;
    struct member *members;
    struct pollfd *polled; /* the members' reports, then the lifeline */
    volatile bool *loaded; /* one for each member, in memory that they share */
    unsigned size;
    bool alone;       /* only the first member is wanted so far */
    unsigned retired; /* members that are not started again */
};

_Noreturn static void be_member(const struct crew *crew, unsigned index, int report)
{
    struct error error = {0};
    worker_run(crew->options, &crew->loaded[index], &error);
    _exit(write(report, &error, sizeof error) == sizeof error ? STATUS_DONE : STATUS_FAILED);
}

static bool start_member(struct crew *crew, unsigned index, struct error *error)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return failed(error, "cannot start a worker: %s", strerror(errno));
    crew->loaded[index] = false;
    pid_t pid = process_fork_bound(SIGKILL);
    if (pid == 0)
        be_member(crew, index, ends[1]);
    int cause = errno;
    close(ends[1]);
    if (pid < 0) {
        close(ends[0]);
        return failed(error, "cannot start a worker: %s", strerror(cause));
    }
    struct member *member = &crew->members[index];
    *member = (struct member){pid, ends[0], process_now(), member->false_starts};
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
        return member->false_starts == MOST_FALSE_STARTS ||
               process_now() - member->started < SHORTEST_LIFE || start_member(crew, index, error);
    if (!crew->polled[index].revents)
        return true;
    pid_t pid = member->pid;
    int status = 0;
    bool told = bury(member, error, &status);
    if (told && error->status != STATUS_INTERRUPTED)
        return false;
    if (process_asked_to_stop())
        return true;
    member->false_starts = told || crew->loaded[index] ? 0 : member->false_starts + 1;
    bool again = member->false_starts < MOST_FALSE_STARTS;
    log_message("the worker with process id %ld ended (%s); %s", (long)pid,
                told                  ? "asked to stop"
                : WIFSIGNALED(status) ? strsignal(WTERMSIG(status))
                                      : "it failed",
                again ? "starting another" : "not starting another");
    return again || ++crew->retired < crew->size ||
           failed(error,
                  "each worker died %d times in a row before it had loaded a campaign; look at "
                  "this machine's limits on memory, time and processes",
                  MOST_FALSE_STARTS);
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
    void *shared =
        mmap(NULL, size * sizeof(bool), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED)
        return failed(error, "cannot start a worker: %s", strerror(errno));
    struct crew crew = {options,
                        allocate(size, sizeof *crew.members),
                        allocate(size + 1, sizeof *crew.polled),
                        shared,
                        size,
                        options->thrifty && size > 1};
    supervise(&crew, lifeline, error);
    dismiss(&crew);
    free(crew.members);
    free(crew.polled);
    munmap(shared, size * sizeof(bool));
    return error->status == STATUS_DONE;
}
