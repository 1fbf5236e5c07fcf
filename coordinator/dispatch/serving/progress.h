/* How far the current campaign is, how fast it goes, and telling the user. */
#ifndef UPSET_COORDINATOR_DISPATCH_SERVING_PROGRESS_H
#define UPSET_COORDINATOR_DISPATCH_SERVING_PROGRESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct progress {
    const char *name;
    const char *stage; /* what it does before there are experiments to count, or NULL */
    uint64_t done, planned;
    double experiments, seconds; /* recent ones, fading */
    double started, measured, shown;
};

struct progress progress_begin(const char *name, const char *stage);
void progress_update(struct progress *progress, uint64_t done, uint64_t planned);

/* Both are 0 while they are not known. */
double progress_rate(const struct progress *progress);
double progress_seconds_left(const struct progress *progress);

/* A bar on a terminal, and elsewhere a line now and then. */
void progress_show(struct progress *progress, size_t workers);
void progress_end(void);

#endif
