#include "worker/models/gpu/fast/trace.h"

#include <stdlib.h>

#include "worker/models/gpu/run.h"

enum { MOST_RECORDS = 1 << 22 }; /* about 300 MB */

struct recorder {
    struct guide guide;
    const struct design *design;
    struct trace *trace;
    uint64_t host_start;      /* the cycle in which the host last took over */
    struct map host_seen;     /* the cells that it has touched since, */
    LIST(uint32_t) host_list; /* and the same in order */
};

uint32_t trace_index(struct trace *trace, uint32_t cell)
{
    uint32_t index = (uint32_t)map_get(&trace->indexes, cell);
    if (!index) {
        index = (uint32_t)trace->cells.count;
        *LIST_ADD(trace->cells) = cell;
        map_put(&trace->indexes, cell, index);
    }
    return index;
}

static void add_moment(struct trace *trace, struct moment moment)
{
    moment.first = (uint32_t)trace->records.count;
    *LIST_ADD(trace->moments) = moment;
}

static void add_record(struct recorder *recorder, struct record record)
{
    struct trace *trace = recorder->trace;
    record.moment = (uint32_t)trace->moments.count - 1;
    if (trace->records.count < MOST_RECORDS)
        *LIST_ADD(trace->records) = record;
    else
        recorder->guide.has_had_enough = true;
}

static void add_cell(struct recorder *recorder, enum role role, uint32_t cell)
{
    add_record(recorder,
               (struct record){.role = (uint8_t)role,
                               .operands[OPERAND_MEMORY] = trace_index(recorder->trace, cell),
                               .after = chip_get(recorder->guide.chip, cell)});
}

static void on_issue(void *context, const struct warp *warp, const struct line *line)
{
    struct recorder *recorder = context;
    add_moment(recorder->trace,
               (struct moment){guide_cycle(&recorder->guide), line, warp->view, warp->active,
                               chip_multiprocessor_of(recorder->guide.chip, warp)});
}

static void on_step(void *context, const struct step *step)
{
    struct recorder *recorder = context;
    const struct instruction *instruction = &step->line->instruction;
    const uint8_t numbers[] = {instruction->rs1, instruction->rs2, instruction->rs3,
                               instruction->rd};
    struct record record = {.role = ROLE_STEP,
                            .lane = (uint8_t)step->lane,
                            .result = step->result,
                            .before = step->before,
                            .after = step->after};
    memcpy(record.sources, step->sources, sizeof record.sources);
    for (unsigned i = 0; i < COUNT_OF(numbers); i++)
        if (numbers[i])
            record.operands[i] =
                trace_index(recorder->trace,
                            chip_row(recorder->guide.chip, step->warp, numbers[i]) + step->lane);
    if (step->line->kind == KIND_RESERVE) {
        add_cell(recorder, ROLE_OPAQUE, step->spot / 4);
        add_cell(recorder, ROLE_OPAQUE, step->warp->view.stack + step->lane);
        add_cell(recorder, ROLE_OPAQUE, step->warp->view.stack + step->lane + LANES);
    } else if (step->spot) {
        record.operands[OPERAND_MEMORY] = trace_index(recorder->trace, step->spot / 4);
    }
    add_record(recorder, record);
}

static void on_reset(void *context, uint32_t first, uint32_t count)
{
    struct recorder *recorder = context;
    add_moment(recorder->trace, (struct moment){guide_cycle(&recorder->guide)});
    for (uint32_t cell = first; cell < first + count; cell++)
        if (cell >= recorder->design->shared_cells || cell % LANES < recorder->design->lanes)
            add_cell(recorder, ROLE_RESET, cell);
}

/* No fault reaches memory that cannot be written. */
static void on_host_memory(void *context, uint32_t address, uint32_t size, bool write)
{
    (void)write;
    struct recorder *recorder = context;
    const struct design *design = recorder->design;
    for (uint32_t i = 0; i < size; i++) {
        uint32_t offset = memory_map_offset(&design->board->map, address + i, 1, ACCESS_WRITE),
                 cell = design->host_cells + offset / 4;
        if (offset != NOWHERE && !map_get(&recorder->host_seen, cell)) {
            map_put(&recorder->host_seen, cell, 1);
            *LIST_ADD(recorder->host_list) = cell;
        }
    }
}

static void on_host_done(void *context)
{
    struct recorder *recorder = context;
    add_moment(recorder->trace, (struct moment){recorder->host_start});
    for (size_t i = 0; i < recorder->host_list.count; i++)
        add_cell(recorder, ROLE_OPAQUE, recorder->host_list.items[i]);
    recorder->host_list.count = 0;
    map_finish(&recorder->host_seen);
    recorder->host_seen = (struct map){0};
}

static void on_landing(void *context)
{
    struct recorder *recorder = context;
    recorder->host_start = guide_cycle(&recorder->guide);
}

/* A counting sort. A record that has a cell twice is listed twice. */
static void list_uses(struct trace *trace)
{
    const struct record *records = trace->records.items;
    trace->touched = trace->cells.count;
    trace->starts = allocate(trace->touched + 1, sizeof *trace->starts);
    for (size_t i = 0; i < trace->records.count; i++)
        for (unsigned operand = 0; operand < OPERANDS; operand++)
            trace->starts[records[i].operands[operand]] += records[i].operands[operand] != 0;
    for (size_t i = 1; i <= trace->touched; i++)
        trace->starts[i] += trace->starts[i - 1];
    trace->uses = allocate(trace->starts[trace->touched], sizeof *trace->uses);
    for (size_t i = trace->records.count; i-- > 0;)
        for (unsigned operand = 0; operand < OPERANDS; operand++)
            if (records[i].operands[operand])
                trace->uses[--trace->starts[records[i].operands[operand]]] = (uint32_t)i;
}

struct trace *trace_create(const struct gpu *gpu, const struct pulse *pulse)
{
    struct trace *trace = allocate(1, sizeof *trace);
    *LIST_ADD(trace->cells) = 0;
    target_start(&gpu->host, &trace->reset);
    struct recorder recorder = {.design = &gpu->design, .trace = trace};
    struct observer observer = {on_host_memory, NULL, &recorder};
    recorder.guide = (struct guide){
        .watcher = {on_issue, NULL, on_step, on_reset, &recorder},
        .observer = &observer,
        .on_launch = on_host_done,
        .on_landing = on_landing,
        .on_end = on_host_done,
    };
    bool is_whole = run_tour(gpu, &recorder.guide, pulse) && !recorder.guide.has_had_enough;
    map_finish(&recorder.host_seen);
    free(recorder.host_list.items);
    if (!is_whole) {
        trace_destroy(trace);
        return NULL;
    }
    add_moment(trace, (struct moment){NEVER});
    list_uses(trace);
    return trace;
}

void trace_destroy(struct trace *trace)
{
    if (!trace)
        return;
    machine_finish(&trace->reset);
    map_finish(&trace->indexes);
    free(trace->moments.items);
    free(trace->records.items);
    free(trace->cells.items);
    free(trace->starts);
    free(trace->uses);
    free(trace);
}

const struct moment *trace_moment(const struct trace *trace, uint64_t cycle)
{
    size_t low = 0, high = trace->moments.count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (trace->moments.items[middle].cycle < cycle)
            low = middle + 1;
        else
            high = middle;
    }
    return &trace->moments.items[low];
}

/* The position in `uses` of a cell's first use from this record on. */
static uint32_t find_use(const struct trace *trace, uint32_t index, uint32_t record)
{
    uint32_t low = trace->starts[index], count = trace->starts[index + 1] - low;
    for (; count > 1; count -= count / 2)
        low += trace->uses[low + count / 2 - 1] < record ? count / 2 : 0;
    return low + (count && trace->uses[low] < record);
}

uint32_t trace_next_use(const struct trace *trace, uint32_t index, uint32_t record)
{
    if (index >= trace->touched)
        return NO_RECORD;
    uint32_t use = find_use(trace, index, record);
    return use < trace->starts[index + 1] ? trace->uses[use] : NO_RECORD;
}

uint32_t trace_content(const struct trace *trace, const struct design *design, uint32_t index,
                       uint32_t record)
{
    if (index < trace->touched) {
        uint32_t use = find_use(trace, index, record);
        if (use > trace->starts[index])
            return trace->records.items[trace->uses[use - 1]].after;
    }
    uint32_t cell = trace->cells.items[index];
    return cell < design->host_cells
               ? 0
               : (uint32_t)load_le(
                     trace->reset.memory.bytes + 4 * (size_t)(cell - design->host_cells), 4);
}
