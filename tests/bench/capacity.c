/* How much one coordinator can take: `upset serve` on loopback, fed by stand-ins that run nothing.
 * Usage: upset-capacity [LOAD]... */
#include <stdio.h>
#include <time.h>

#include "common/file.h"
#include "tests/support/stage.h"

enum { ROUNDS = 1000000, SAMPLES = 100000000 };
static const double MEASURED_SECONDS = 8;

static const struct load {
    const char *name;
    unsigned workers, samples;
    struct role role;
} loads[] = {
    {"crowd", 1000, 0, {.hollow = true, .claimed_rate = 4000, .takes_time = true}},
    {"leases", 64, 0, {.hollow = true, .claimed_rate = 1}}, /* which makes each lease one word */
    {"scan", 8, 0, {.hollow = true}},
    {"sample", 8, SAMPLES, {.hollow = true}},
};

struct reading {
    double wall, processor, leases, experiments;
    size_t served; /* workers that have had a result committed */
};

static struct reading take_reading(const struct stage *stage)
{
    clockid_t clock = 0;
    struct timespec used = {0};
    if (clock_getcpuclockid(stage->coordinator->pid, &clock) || clock_gettime(clock, &used))
        give_up("cannot read the coordinator's processor time");
    struct reading reading = {process_now(), (double)used.tv_sec + (double)used.tv_nsec * 1e-9};
    for (size_t i = 0; i < stage->troupe->members.count; i++) {
        const struct standin *standin = stage->troupe->members.items[i];
        reading.leases += (double)standin->acknowledged;
        reading.experiments += (double)standin->experiments;
        reading.served += standin->acknowledged > 0;
    }
    return reading;
}

static double peak_megabytes(pid_t pid)
{
    char *path = format_text("/proc/%d/status", pid);
    struct buffer status = {0};
    file_read(path, SIZE_MAX, &status, &(struct error){0});
    const char *line = strstr(buffer_text(&status), "VmHWM:");
    if (!line)
        give_up("%s does not give the peak memory", path);
    double megabytes = strtod(line + strlen("VmHWM:"), NULL) * 1024 / 1e6;
    buffer_finish(&status);
    free(path);
    return megabytes;
}

static void measure(const struct load *load)
{
    void *state = NULL;
    if (stage_enter(&state) != 0)
        give_up("cannot make a temporary folder");
    struct stage *stage = state;
    stage_serve(stage, ROUNDS, load->samples, NULL);
    for (unsigned i = 0; i < load->workers; i++)
        troupe_add(stage->troupe, load->role);
    struct reading first;
    while ((first = take_reading(stage)).served < load->workers)
        stage_play(stage);
    struct reading last = first;
    /* The measurement ends on a commit, as it began, even if the campaign ends early. */
    while (process_now() - first.wall < MEASURED_SECONDS) {
        stage_play(stage);
        struct reading now = take_reading(stage);
        last = now.leases > last.leases ? now : last;
    }
    double wall = last.wall - first.wall, processor = last.processor - first.processor;
    double leases = last.leases - first.leases, experiments = last.experiments - first.experiments;
    printf("%-7s %7u %5.2f %4.0f %9.0f %10.0f %12.0f %13.0f\n", load->name, load->workers,
           processor / wall, peak_megabytes(stage->coordinator->pid), leases / wall,
           experiments / wall, leases / processor, experiments / processor);
    fflush(stdout);
    stage_leave(&state);
}

static const struct load *load_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(loads); i++)
        if (strcmp(loads[i].name, name) == 0)
            return &loads[i];
    return NULL;
}

int main(int count, char **words)
{
    for (int i = 1; i < count; i++)
        if (!load_named(words[i])) {
            fprintf(stderr, "usage: upset-capacity [crowd|leases|scan|sample]...\n");
            return STATUS_BAD_INPUT;
        }
    setenv("UPSET", UPSET_BINARY, false);
    puts("load    workers cores   MB  leases/s  results/s leases/CPU-s results/CPU-s");
    for (size_t i = 0; count == 1 && i < COUNT_OF(loads); i++)
        measure(&loads[i]);
    for (int i = 1; i < count; i++)
        measure(load_named(words[i]));
    return STATUS_DONE;
}
