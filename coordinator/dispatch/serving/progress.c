#include "coordinator/dispatch/serving/progress.h"

#include <math.h>
#include <unistd.h>

#include "common/log.h"
#include "common/process.h"
#include "common/text.h"

enum { BAR_WIDTH = 16 };
static const double BAR_INTERVAL = 0.2, SHORTEST_LINE_INTERVAL = 5, LONGEST_LINE_INTERVAL = 120,
                    RATE_MEMORY = 30;

struct progress progress_begin(const char *name, const char *stage)
{
    double now = process_now();
    return (struct progress){name, stage, .started = now, .measured = now, .shown = now};
}

void progress_update(struct progress *progress, uint64_t done, uint64_t planned)
{
    double now = process_now(), passed = now - progress->measured,
           kept = exp(-passed / RATE_MEMORY);
    if (!progress->stage && done >= progress->done) {
        progress->experiments = progress->experiments * kept + (double)(done - progress->done);
        progress->seconds = progress->seconds * kept + passed;
    }
    progress->stage = NULL;
    progress->measured = now;
    progress->done = done;
    progress->planned = planned > done ? planned : done;
}

double progress_rate(const struct progress *progress)
{
    double idle = process_now() - progress->measured;
    return progress->experiments > 0 ? progress->experiments / (progress->seconds + idle) : 0;
}

double progress_seconds_left(const struct progress *progress)
{
    double rate = progress_rate(progress);
    return rate > 0 ? (double)(progress->planned - progress->done) / rate : 0;
}

static void describe(const struct progress *progress, size_t workers, bool bar, struct buffer *line)
{
    if (progress->stage || !progress->planned) {
        buffer_print(line, "%s (%s)", progress->stage ? progress->stage : "drawing samples",
                     text_duration(process_now() - progress->started).text);
        return;
    }
    double share = (double)progress->done / (double)progress->planned;
    double rate = progress_rate(progress);
    for (int i = 0; bar && i < BAR_WIDTH; i++)
        buffer_print(line, "%s%c%s", i ? "" : "[", i < (int)(share * BAR_WIDTH) ? '#' : '-',
                     i + 1 < BAR_WIDTH ? "" : "] ");
    buffer_print(line, "%.0f%% of %s%s", floor(share * 100), text_count(progress->planned).text,
                 bar ? "" : " experiments");
    if (!workers) {
        buffer_print(line, ", waiting for workers");
        return;
    }
    if (rate > 0)
        buffer_print(line, rate < 10 ? ", %.2g/s" : ", %.0f/s", rate);
    if (rate > 0)
        buffer_print(line, ", %s left", text_duration(ceil(progress_seconds_left(progress))).text);
    buffer_print(line, ", %zu worker%s", workers, workers == 1 ? "" : "s");
}

void progress_show(struct progress *progress, size_t workers)
{
    double now = process_now(), passed = now - progress->shown;
    if (passed < BAR_INTERVAL)
        return;
    bool bar = log_can_redraw(STDERR_FILENO);
    if (!bar && passed < fmin(LONGEST_LINE_INTERVAL,
                              fmax(SHORTEST_LINE_INTERVAL, (now - progress->started) / 4)))
        return;
    progress->shown = now;
    struct buffer line = {0};
    describe(progress, workers, bar, &line);
    if (bar)
        log_transient(buffer_text(&line));
    else
        log_message("%s: %s", progress->name, buffer_text(&line));
    buffer_finish(&line);
}

void progress_end(void)
{
    log_transient("");
}
