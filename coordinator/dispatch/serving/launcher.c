#include "coordinator/dispatch/serving/launcher.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/alloc.h"
#include "common/log.h"
#include "common/process.h"
#include "common/text.h"
#include "worker/crew.h"

enum { SSH_FAILED = 255, SSH_ATTEMPTS = 4, NOT_FOUND = 127 };
static const double TEND_INTERVAL = 0.05, RESTART_PAUSE = 0.3, LONG_LIFE = 60, TIME_TO_LEAVE = 0.8,
                    TIME_TO_DIE = 0.7;

/* One command, which runs the workers of a machine or of many. */
struct child {
    char *label;
    char *script; /* for the shell */
    bool piped;   /* it gets its ticket on standard input, and ends when that does */
    bool ssh;
    pid_t pid; /* 0 while it does not run */
    int lifeline;
    unsigned attempts;
    double started, due; /* a negative `due`: it does not start again */
};

struct launcher {
    LIST(struct child) children;
    struct buffer ticket;
    char *ticket_file; /* or NULL */
    char *own;         /* this program's file */
    double tended;
};

static void append_worker(struct buffer *script, const char *program, const char *ticket,
                          unsigned jobs)
{
    text_append_shell_word(script, program);
    buffer_print(script, " worker --attached --ticket ");
    text_append_shell_word(script, ticket);
    if (jobs)
        buffer_print(script, " --jobs %u", jobs);
}

static void add_child(struct launcher *launcher, char *label, struct buffer *script, bool piped,
                      bool ssh)
{
    *LIST_ADD(launcher->children) =
        (struct child){label, copy_text(buffer_text(script)), piped, ssh, .lifeline = -1};
    buffer_finish(script);
}

static void add_host(struct launcher *launcher, const struct launch *launch, const char *host,
                     const char *own)
{
    struct buffer there = {0}, login = {0}, script = {0};
    if (!launch->remote_upset) {
        buffer_print(&there, "test -x ");
        text_append_shell_word(&there, own);
        buffer_print(&there, " && exec ");
        append_worker(&there, own, "-", launch->jobs);
        buffer_print(&there, "; ");
    }
    buffer_print(&there, "exec ");
    append_worker(&there, launch->remote_upset ? launch->remote_upset : "upset", "-", launch->jobs);
    buffer_print(&login, "exec sh -c "); /* whatever the login shell is */
    text_append_shell_word(&login, buffer_text(&there));

    buffer_print(&script, "exec env %s ", launch->ssh);
    text_append_shell_word(&script, host);
    buffer_print(&script, " ");
    text_append_shell_word(&script, buffer_text(&login));
    add_child(launcher, format_text("ssh to %s", host), &script, true, true);
    buffer_finish(&there);
    buffer_finish(&login);
}

static bool add_prefix(struct launcher *launcher, const struct launch *launch,
                       const struct ticket *ticket, const char *database, const char *own,
                       struct error *error)
{
    char *whole = realpath(database, NULL);
    launcher->ticket_file = format_text("%s-ticket", whole ? whole : database);
    free(whole);
    struct buffer script = {0};
    buffer_print(&script, "exec env %s ", launch->prefix);
    append_worker(&script, launch->remote_upset ? launch->remote_upset : own, launcher->ticket_file,
                  launch->jobs);
    add_child(launcher, format_text("`%s`", launch->prefix), &script, false, false);
    return ticket_write(ticket, launcher->ticket_file, error);
}

static bool send_ticket(const struct launcher *launcher, int pipe)
{
    return write(pipe, launcher->ticket.bytes, launcher->ticket.size) > 0;
}

static unsigned local_jobs(const struct launch *launch)
{
    return launch->jobs ? launch->jobs : process_cores();
}

/* What `upset worker --attached --ticket -` does, without the cost of loading the program again. */
_Noreturn static void be_crew(const struct launch *launch)
{
    closefrom(STDERR_FILENO + 1); /* the database's locks must end with the coordinator */
    struct worker_options options = {
        .patience = WORKER_PATIENCE, .attached = true, .thrifty = !launch->jobs};
    struct error error = {0};
    if (ticket_read(&options.ticket, "-", &error) && /* or the coordinator says what went wrong */
        !crew_run(&options, local_jobs(launch), true, &error) && error.status != STATUS_INTERRUPTED)
        log_message("%s", error.text);
    _exit((int)error.status);
}

/* With a `crew`, the child is a copy of this process, and runs the local workers. */
static bool start_child(struct launcher *launcher, struct child *child, const struct launch *crew,
                        struct error *error)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return failed(error, "cannot start %s: %s", child->label, strerror(errno));
    bool written = !child->piped || crew || send_ticket(launcher, ends[1]);
    pid_t pid = written ? process_fork_bound(SIGTERM) : -1;
    if (pid == 0) {
        dup2(ends[0], STDIN_FILENO);
        dup2(STDERR_FILENO, STDOUT_FILENO); /* which is for results */
        if (crew)
            be_crew(crew);
        signal(SIGPIPE, SIG_DFL);
        execl("/bin/sh", "sh", "-c", child->script, (char *)NULL);
        _exit(NOT_FOUND);
    }
    int cause = errno;
    close(ends[0]);
    if (pid < 0 || !child->piped)
        close(ends[1]);
    if (pid < 0)
        return failed(error, "cannot start %s: %s", child->label, strerror(cause));
    child->pid = pid;
    child->lifeline = child->piped ? ends[1] : -1;
    child->started = process_now();
    child->attempts++;
    return true;
}

static void cut_lifeline(struct child *child)
{
    if (child->lifeline >= 0)
        close(child->lifeline);
    child->lifeline = -1;
}

static bool has_ended(struct child *child, int options, int *status)
{
    if (!child->pid || waitpid(child->pid, status, options) == 0)
        return false;
    child->pid = 0;
    cut_lifeline(child);
    return true;
}

static void note_end(struct child *child, int status, double now)
{
    if (now - child->started > LONG_LIFE)
        child->attempts = 0;
    /* Local workers that someone killed, and logins that a busy or unreachable sshd dropped. */
    bool again = child->ssh ? WIFEXITED(status) && WEXITSTATUS(status) == SSH_FAILED &&
                                  child->attempts < SSH_ATTEMPTS
                            : child->piped && (WIFSIGNALED(status) ||
                                               WEXITSTATUS(status) == STATUS_INTERRUPTED);
    child->due = again ? now + RESTART_PAUSE * (child->ssh ? 1U << child->attempts : 1) : -1;
    if (process_asked_to_stop())
        return;
    if (WIFSIGNALED(status))
        log_message("%s ended (%s)%s", child->label, strsignal(WTERMSIG(status)),
                    again ? "; starting again" : "");
    else
        log_message("%s ended with status %d%s", child->label, WEXITSTATUS(status),
                    again ? "; starting again" : "");
}

bool launcher_tend(struct launcher *launcher, struct error *error)
{
    double now = process_now();
    bool look = now - launcher->tended >= TEND_INTERVAL;
    launcher->tended = look ? now : launcher->tended;
    bool hope = false;
    for (size_t i = 0; i < launcher->children.count; i++) {
        struct child *child = &launcher->children.items[i];
        int status = 0;
        if (look && has_ended(child, WNOHANG, &status))
            note_end(child, status, now);
        if (!child->pid && child->due >= 0 && now >= child->due &&
            !start_child(launcher, child, NULL, error))
            return false;
        hope |= child->pid || child->due >= 0;
    }
    return hope || failed(error, "no worker is left, and the campaign is not finished");
}

static bool add_local(struct launcher *launcher, const struct launch *launch, struct error *error)
{
    struct buffer script = {0}; /* for a second start, when this process has threads */
    buffer_print(&script, "exec ");
    append_worker(&script, launcher->own, "-", local_jobs(launch));
    add_child(launcher, copy_text("the workers' parent process"), &script, true, false);
    return start_child(launcher, launcher->children.items, launch, error);
}

struct launcher *launcher_create(const struct launch *launch, struct error *error)
{
    struct launcher *launcher = allocate(1, sizeof *launcher);
    launcher->own = realpath("/proc/self/exe", NULL);
    if (!launcher->own)
        error_set(error, STATUS_FAILED, "cannot find this program's own file: %s", strerror(errno));
    else if (launch->prefix || *launch->hosts || add_local(launcher, launch, error))
        return launcher;
    launcher_stop(launcher, NULL);
    return NULL;
}

bool launcher_start(struct launcher *launcher, const struct launch *launch,
                    const struct ticket *ticket, const char *database, struct error *error)
{
    ticket_print(ticket, &launcher->ticket);
    if (launcher->children.count) /* if it has died already, it is started again */
        send_ticket(launcher, launcher->children.items->lifeline);
    for (const char *const *host = launch->hosts; *host; host++)
        add_host(launcher, launch, *host, launcher->own);
    return (!launch->prefix ||
            add_prefix(launcher, launch, ticket, database, launcher->own, error)) &&
           launcher_tend(launcher, error);
}

/* Signal 0 only waits. */
static void signal_and_wait(struct launcher *launcher, int number, double seconds,
                            const struct pulse *pulse)
{
    for (size_t i = 0; i < launcher->children.count; i++)
        if (launcher->children.items[i].pid)
            kill(launcher->children.items[i].pid, number);
    double deadline = process_now() + seconds;
    for (size_t i = 0; i < launcher->children.count; i++) {
        struct child *child = &launcher->children.items[i];
        while (child->pid && !has_ended(child, number == SIGKILL ? 0 : WNOHANG, NULL) &&
               process_now() < deadline)
            pulse_beat(pulse);
    }
}

void launcher_stop(struct launcher *launcher, const struct pulse *pulse)
{
    if (!launcher)
        return;
    for (size_t i = 0; i < launcher->children.count; i++)
        cut_lifeline(&launcher->children.items[i]);
    signal_and_wait(launcher, 0, TIME_TO_LEAVE, pulse);
    signal_and_wait(launcher, SIGTERM, TIME_TO_DIE, pulse);
    signal_and_wait(launcher, SIGKILL, 0, pulse);
    for (size_t i = 0; i < launcher->children.count; i++) {
        free(launcher->children.items[i].label);
        free(launcher->children.items[i].script);
    }
    if (launcher->ticket_file)
        unlink(launcher->ticket_file);
    free(launcher->ticket_file);
    free(launcher->own);
    free(launcher->children.items);
    buffer_finish(&launcher->ticket);
    free(launcher);
}
