/* Prints the CPU time of `upset run` beside that of the baseline, for any campaign files. */
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <getopt.h>
#include <math.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/file.h"
#include "common/log.h"
#include "common/text.h"
#include "tests/bench/baseline.h"

static const char usage[] =
    "Usage: upset-benchmark [OPTION]... CAMPAIGN.yaml...\n"
    "Compares the CPU time of `upset run` with that of a snapshot loop on Unicorn, and checks\n"
    "that both find the same outcomes.\n"
    "\n"
    "  --sample N       experiments of each campaign that the baseline runs (default 5000)\n"
    "  --repeat N       runs of upset, of which the median counts (default 3)\n"
    "  --alone FILE     runs only upset, into this database, which it replaces; prints its CPU\n"
    "                   seconds and the megabytes of its largest process\n"
    "  --upset FILE     the binary to measure (default: this build's)\n"
    "  --set KEY=VALUE, --jobs N, --engine NAME\n"
    "                   are passed on to `upset run`\n";

enum { MOST_REPEATS = 99, LOG_LIMIT = 1 << 20, OPEN_FOLDERS = 4 };

/* The words of the command that runs upset. The options that are passed on follow them. */
enum { WORD_BINARY, WORD_RUN, WORD_CAMPAIGN, WORD_DB_OPTION, WORD_DATABASE, FIXED_WORDS };

struct benchmark {
    size_t sample, repeats;
    LIST(const char *) command;
    const char *alone; /* the database to keep, or NULL */
    char *folder, *database, *log;
    double ratio_logarithms;
    size_t mismatches;
};

static double seconds_of(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

/* Orphans become our children too, so no process of the run goes uncounted. */
static double wait_for_all(pid_t leader, int *leader_status)
{
    double seconds = 0;
    struct rusage used;
    int status = 0;
    for (pid_t pid = 0; (pid = wait4(-1, &status, 0, &used)) > 0;) {
        seconds += seconds_of(used.ru_utime) + seconds_of(used.ru_stime);
        if (pid == leader)
            *leader_status = status;
    }
    return seconds;
}

static bool report_failure(const struct benchmark *benchmark, int status, struct error *error)
{
    struct buffer log = {0};
    if (file_read(benchmark->log, LOG_LIMIT, &log, error))
        fputs(buffer_text(&log), stderr);
    buffer_finish(&log);
    bool refused = WIFEXITED(status) && WEXITSTATUS(status) == STATUS_BAD_INPUT;
    error_set(error, refused ? STATUS_BAD_INPUT : STATUS_FAILED, "`upset run` failed");
    return false;
}

static bool time_upset_once(const struct benchmark *benchmark, double *seconds, struct error *error)
{
    const char *const *words = benchmark->command.items;
    unlink(benchmark->database);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, benchmark->log,
                                     O_WRONLY | O_CREAT | O_TRUNC, 0600);
    posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
    pid_t pid = 0;
    int code = posix_spawnp(&pid, words[0], &actions, NULL, (char *const *)words, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (code)
        return bad_input(error, "cannot run %s: %s", words[0], strerror(code));
    int status = 0;
    *seconds = wait_for_all(pid, &status);
    return status == 0 || report_failure(benchmark, status, error);
}

static int compare_seconds(const void *a, const void *b)
{
    const double *first = a, *second = b;
    return (*first > *second) - (*first < *second);
}

static bool time_upset(const struct benchmark *benchmark, double *median, struct error *error)
{
    double seconds[MOST_REPEATS] = {0};
    for (size_t i = 0; i < benchmark->repeats; i++)
        if (!time_upset_once(benchmark, &seconds[i], error))
            return false;
    qsort(seconds, benchmark->repeats, sizeof seconds[0], compare_seconds);
    *median = seconds[benchmark->repeats / 2];
    return true;
}

static void print_row(const struct subject *subject, const struct baseline *baseline,
                      double seconds)
{
    printf("| %s | %s | %s | %.3f | %.2f ± %.1f%% | %.1f | %.1f | %zu of %zu |\n", subject->name,
           text_count(subject->golden_cycles).text, text_count(subject->experiments).text, seconds,
           baseline->seconds, 100 * baseline->standard_error / baseline->seconds,
           1e6 * baseline->seconds / (double)subject->experiments, baseline->seconds / seconds,
           subject->trials.count - baseline->mismatches, subject->trials.count);
    fflush(stdout);
}

static bool measure(struct benchmark *benchmark, const char *campaign, struct error *error)
{
    struct subject subject = {0};
    struct baseline baseline;
    double seconds = 0;
    benchmark->command.items[WORD_CAMPAIGN] = campaign;
    bool ok = time_upset(benchmark, &seconds, error) &&
              subject_init(&subject, benchmark->database, benchmark->sample, error) &&
              baseline_measure(&subject, &baseline, error);
    if (ok) {
        print_row(&subject, &baseline, seconds);
        benchmark->ratio_logarithms += log(baseline.seconds / seconds);
        benchmark->mismatches += baseline.mismatches;
    } else {
        error_prefix(error, "%s", campaign);
    }
    subject_finish(&subject);
    return ok;
}

static bool print_table(struct benchmark *benchmark, char **campaigns, int count,
                        struct error *error)
{
    puts("| Campaign | Golden cycles | Experiments | `upset` (s) | Baseline (s) "
         "| Baseline (µs each) | Ratio | Outcomes equal |\n"
         "| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: |");
    for (int i = 0; i < count; i++)
        if (!measure(benchmark, campaigns[i], error))
            return false;
    printf("| Geometric mean | | | | | | **%.1f** | |\n", exp(benchmark->ratio_logarithms / count));
    return !benchmark->mismatches ||
           failed(error, "upset and the baseline differ on %zu experiments", benchmark->mismatches);
}

static bool print_costs(struct benchmark *benchmark, char **campaigns, int count,
                        struct error *error)
{
    double seconds = 0;
    struct rusage used;
    if (count != 1)
        return bad_input(error, "--alone takes one campaign");
    benchmark->command.items[WORD_CAMPAIGN] = *campaigns;
    if (!time_upset(benchmark, &seconds, error))
        return false;
    getrusage(RUSAGE_CHILDREN, &used);
    printf("%.3f %.0f\n", seconds, (double)used.ru_maxrss * 1024 / 1e6);
    return true;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static bool run_in_scratch_folder(struct benchmark *benchmark, char **campaigns, int count,
                                  struct error *error)
{
    const char *parent = getenv("TMPDIR");
    benchmark->folder = format_text("%s/upset-benchmark-XXXXXX", parent ? parent : "/tmp");
    if (!mkdtemp(benchmark->folder))
        return failed(error, "cannot create %s: %s", benchmark->folder, strerror(errno));
    benchmark->database = benchmark->alone ? copy_text(benchmark->alone)
                                           : format_text("%s/campaign.db", benchmark->folder);
    benchmark->log = format_text("%s/log", benchmark->folder);
    benchmark->command.items[WORD_DATABASE] = benchmark->database;
    bool ok = (benchmark->alone ? print_costs : print_table)(benchmark, campaigns, count, error);
    nftw(benchmark->folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    return ok;
}

static bool parse_count(const char *option, long most, size_t *count, struct error *error)
{
    char *end = NULL;
    long value = strtol(optarg, &end, 10);
    *count = (size_t)value;
    return (!*end && value >= 1 && value <= most) ||
           bad_input(error, "%s takes a number from 1 to %ld, not '%s'", option, most, optarg);
}

static bool pass_on(struct benchmark *benchmark, const char *option)
{
    *LIST_ADD(benchmark->command) = option;
    *LIST_ADD(benchmark->command) = optarg;
    return true;
}

static bool take_option(struct benchmark *benchmark, int letter, struct error *error)
{
    switch (letter) {
    case 'n':
        return parse_count("--sample", INT32_MAX, &benchmark->sample, error);
    case 'r':
        return parse_count("--repeat", MOST_REPEATS, &benchmark->repeats, error);
    case 'a':
        benchmark->alone = optarg;
        return true;
    case 'u':
        benchmark->command.items[WORD_BINARY] = optarg;
        return true;
    case 's':
        return pass_on(benchmark, "--set");
    case 'j':
        return pass_on(benchmark, "--jobs");
    case 'e':
        return pass_on(benchmark, "--engine");
    case 'h':
        fputs(usage, stdout);
        exit(STATUS_DONE);
    default:
        return bad_input(error, "--help lists the options");
    }
}

static bool parse_options(struct benchmark *benchmark, int argc, char **argv, struct error *error)
{
    static const struct option options[] = {
        {"sample", required_argument, NULL, 'n'},
        {"repeat", required_argument, NULL, 'r'},
        {"upset", required_argument, NULL, 'u'},
        {"set", required_argument, NULL, 's'},
        {"jobs", required_argument, NULL, 'j'},
        {"engine", required_argument, NULL, 'e'},
        {"alone", required_argument, NULL, 'a'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
    static const char *const words[FIXED_WORDS] = {
        [WORD_BINARY] = UPSET_BINARY, [WORD_RUN] = "run", [WORD_DB_OPTION] = "--db"};
    for (size_t i = 0; i < FIXED_WORDS; i++)
        *LIST_ADD(benchmark->command) = words[i];
    for (int letter = 0; (letter = getopt_long(argc, argv, "h", options, NULL)) != -1;)
        if (!take_option(benchmark, letter, error))
            return false;
    *LIST_ADD(benchmark->command) = NULL;
    return optind < argc || bad_input(error, "name a campaign file, or see --help");
}

int main(int argc, char **argv)
{
    struct benchmark benchmark = {.sample = 5000, .repeats = 3};
    struct error error = {STATUS_DONE};
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    bool ok = parse_options(&benchmark, argc, argv, &error) &&
              run_in_scratch_folder(&benchmark, argv + optind, argc - optind, &error);
    if (!ok)
        log_message("%s", error.text);
    free(benchmark.command.items);
    free(benchmark.folder);
    free(benchmark.database);
    free(benchmark.log);
    return ok ? STATUS_DONE : (int)error.status;
}
