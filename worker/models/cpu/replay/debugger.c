#include "worker/models/cpu/replay/debugger.h"

enum { MOST_POINTS = 4096, CYCLES_A_BEAT = 1 << 16 };

static size_t find_point(const struct debugger *debugger, struct point point)
{
    const struct point *points = debugger->points.items;
    size_t i = 0;
    while (i < debugger->points.count &&
           (points[i].kind != point.kind || points[i].address != point.address ||
            points[i].size != point.size))
        i++;
    return i;
}

bool debugger_insert(struct debugger *debugger, struct point point)
{
    if (find_point(debugger, point) < debugger->points.count)
        return true;
    if (debugger->points.count == MOST_POINTS)
        return false;
    *LIST_ADD(debugger->points) = point;
    return true;
}

void debugger_remove(struct debugger *debugger, struct point point)
{
    size_t i = find_point(debugger, point);
    if (i < debugger->points.count)
        debugger->points.items[i] = debugger->points.items[--debugger->points.count];
}

static bool breaks_at(const struct debugger *debugger, uint32_t pc)
{
    for (size_t i = 0; i < debugger->points.count; i++)
        if (debugger->points.items[i].kind <= BREAK_HARD && debugger->points.items[i].address == pc)
            return true;
    return false;
}

static bool watches(const struct debugger *debugger)
{
    for (size_t i = 0; i < debugger->points.count; i++)
        if (debugger->points.items[i].kind >= WATCH_WRITE)
            return true;
    return false;
}

static void on_memory(void *context, uint32_t address, uint32_t size, bool write)
{
    struct debugger *debugger = context;
    for (size_t i = 0; i < debugger->points.count; i++) {
        const struct point *point = &debugger->points.items[i];
        uint32_t first = address > point->address ? address : point->address;
        if ((point->kind == WATCH_ACCESS || point->kind == (write ? WATCH_WRITE : WATCH_READ)) &&
            first - address < size && first - point->address < point->size)
            debugger->hit = (struct point){point->kind, first, 1};
    }
}

static void on_register(void *context, unsigned number, bool write)
{
    (void)context, (void)number, (void)write;
}

/* Tries the next step, and takes it back. */
static bool touches_watched(struct debugger *debugger)
{
    struct runner *runner = &debugger->trial.runner;
    struct machine *machine = &runner->machine;
    const struct observer observer = {on_memory, on_register, debugger};
    struct hart snapshot;
    debugger->hit.size = 0;
    runner_save(runner, &snapshot);
    machine->observer = &observer;
    machine->transcript = NULL;
    trial_step(&debugger->trial);
    machine->observer = NULL;
    machine->transcript = debugger->trial.output;
    runner_restore(runner, &snapshot);
    return debugger->hit.size;
}

enum pause debugger_resume(struct debugger *debugger, bool one_step, const struct pulse *pulse)
{
    struct trial *trial = &debugger->trial;
    struct hart *hart = &trial->runner.machine.hart;
    bool watching = watches(debugger);
    while (hart->stop == RUNNING) {
        if (!one_step && breaks_at(debugger, hart->pc))
            return PAUSE_STEPPED;
        if (watching && touches_watched(debugger))
            return PAUSE_WATCHED;
        if (one_step || debugger->points.count)
            trial_step(trial);
        else
            trial_advance(trial, (hart->cycle / CYCLES_A_BEAT + 1) * CYCLES_A_BEAT);
        if (hart->stop == RUNNING && one_step)
            return PAUSE_STEPPED;
        if (hart->stop == RUNNING && hart->cycle % CYCLES_A_BEAT == 0 && !pulse_beat(pulse))
            return PAUSE_INTERRUPTED;
    }
    if (hart->stop != STOP_HANG)
        return PAUSE_STOPPED;
    hart->stop = RUNNING;
    trial->runner.cycle_limit = UINT64_MAX;
    return PAUSE_HANG;
}
