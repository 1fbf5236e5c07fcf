#include "worker/models/gpu/fast/ripple.h"

#include <stdlib.h>

#include "worker/models/gpu/thread.h"

/* A step here costs about as much as a whole warp's on a chip. */
enum { LEAST_PATIENCE = 64 };

struct change {
    uint32_t index, bits; /* before it */
};

struct ripple {
    const struct design *design;
    struct trace *trace;
    LIST(uint32_t) wrong;        /* bits, by index */
    LIST(struct change) changes; /* all of this fault's */
    LIST(uint32_t) due;          /* a heap of records */
    enum ending crash;
};

enum verdict { GOES_ON, CRASHES, STRAYS };

static uint32_t index_of(struct ripple *ripple, uint32_t cell)
{
    uint32_t index = trace_index(ripple->trace, cell);
    while (ripple->wrong.count < ripple->trace->cells.count)
        *LIST_ADD(ripple->wrong) = 0;
    return index;
}

struct ripple *ripple_create(const struct design *design, struct trace *trace)
{
    struct ripple *ripple = allocate(1, sizeof *ripple);
    *ripple = (struct ripple){design, trace};
    index_of(ripple, design->register_cells);
    return ripple;
}

void ripple_destroy(struct ripple *ripple)
{
    if (!ripple)
        return;
    trace_destroy(ripple->trace);
    free(ripple->wrong.items);
    free(ripple->changes.items);
    free(ripple->due.items);
    free(ripple);
}

/* If the cell is wrong, its first use from this record on must be looked at. */
static void expect(struct ripple *ripple, uint32_t index, uint32_t from)
{
    uint32_t record =
        ripple->wrong.items[index] ? trace_next_use(ripple->trace, index, from) : NO_RECORD;
    if (record == NO_RECORD)
        return;
    size_t at = ripple->due.count;
    *LIST_ADD(ripple->due) = record;
    uint32_t *heap = ripple->due.items;
    for (; at && heap[(at - 1) / 2] > record; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = record;
}

static uint32_t take_due(struct ripple *ripple)
{
    uint32_t *heap = ripple->due.items;
    size_t count = --ripple->due.count, at = 0;
    uint32_t first = heap[0], last = heap[count];
    for (size_t child = 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1] < heap[child];
        if (heap[child] >= last)
            break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    return first;
}

static void set_wrong(struct ripple *ripple, uint32_t index, uint32_t bits)
{
    if (!index || ripple->wrong.items[index] == bits)
        return;
    *LIST_ADD(ripple->changes) = (struct change){index, ripple->wrong.items[index]};
    ripple->wrong.items[index] = bits;
}

static void undo(struct ripple *ripple, size_t kept)
{
    while (ripple->changes.count > kept) {
        const struct change *change = &ripple->changes.items[--ripple->changes.count];
        ripple->wrong.items[change->index] = change->bits;
    }
}

/* A store that goes astray also fails to change the cell that it was meant for. */
static enum verdict repeat_access(struct ripple *ripple, uint32_t number, const uint32_t *sources,
                                  uint32_t *result)
{
    const struct design *design = ripple->design;
    const struct record *record = &ripple->trace->records.items[number];
    const struct moment *moment = &ripple->trace->moments.items[record->moment];
    struct request request = thread_request(moment->line, sources[0]);
    uint32_t meant = record->operands[OPERAND_MEMORY],
             meant_cell = ripple->trace->cells.items[meant],
             cell = design_spot(design, &moment->view, record->lane, request.address, request.size,
                                request.access) /
                    4;
    if (!cell) {
        ripple->crash = access_crash(request.address, request.size, request.access);
        return CRASHES;
    }
    uint32_t index = meant, before = record->before, after = record->after;
    if (cell != meant_cell) {
        bool is_stack = cell >= design->stack_cells && cell < design->host_cells;
        /* A chip clears a stack only as far as it has seen stores. */
        if ((cell < design->stack_cells) != (meant_cell < design->stack_cells) ||
            (is_stack && request.access & ACCESS_WRITE))
            return STRAYS;
        set_wrong(ripple, meant, ripple->wrong.items[meant] ^ before ^ after);
        index = index_of(ripple, cell);
        before = after = trace_content(ripple->trace, design, index, number);
    }
    uint32_t word = before ^ ripple->wrong.items[index];
    *result = thread_access(moment->line, request.address, sources[1], &word);
    set_wrong(ripple, index, word ^ after);
    if (index != meant && request.access & ACCESS_WRITE)
        expect(ripple, index, number + 1);
    return GOES_ON;
}

static enum verdict repeat_step(struct ripple *ripple, uint32_t number)
{
    const struct record *record = &ripple->trace->records.items[number];
    const struct line *line = ripple->trace->moments.items[record->moment].line;
    uint32_t sources[SOURCES], result = record->result;
    for (unsigned i = 0; i < SOURCES; i++)
        sources[i] = record->sources[i] ^ ripple->wrong.items[record->operands[i]];
    enum verdict verdict = GOES_ON;
    if (record->operands[OPERAND_MEMORY])
        verdict = repeat_access(ripple, number, sources, &result);
    else if (line->kind == KIND_COMPUTE || line->kind == KIND_FLOAT)
        result = thread_compute(line, sources);
    else if (line->kind == KIND_BRANCH
                 ? thread_compute(line, sources) != thread_compute(line, record->sources)
                 : memcmp(sources, record->sources, sizeof sources) != 0)
        verdict = STRAYS;
    set_wrong(ripple, record->operands[OPERAND_TARGET], result ^ record->result);
    return verdict;
}

static enum verdict repeat(struct ripple *ripple, uint32_t number)
{
    const struct record *record = &ripple->trace->records.items[number];
    uint32_t memory = record->operands[OPERAND_MEMORY];
    if (record->role == ROLE_OPAQUE)
        return ripple->wrong.items[memory] ? STRAYS : GOES_ON;
    if (record->role == ROLE_RESET) {
        set_wrong(ripple, memory, 0);
        return GOES_ON;
    }
    enum verdict verdict = repeat_step(ripple, number);
    for (unsigned i = 0; i < OPERANDS; i++)
        expect(ripple, record->operands[i], number + 1);
    return verdict;
}

/* False if the fault is in control, or in no result. */
static bool strike_results(struct ripple *ripple, const struct gpu_fault *fault)
{
    const struct moment *moment = trace_moment(ripple->trace, fault->cycle);
    while (moment->cycle == fault->cycle &&
           !(moment->line && moment->multiprocessor == fault->location / ripple->design->lanes))
        moment++;
    if (moment->cycle != fault->cycle || gpu_fault_misleads(fault, moment->line))
        return false;
    for (uint32_t number = moment->first; number < moment[1].first; number++) {
        const struct record *record = &ripple->trace->records.items[number];
        uint32_t index = record->operands[OPERAND_TARGET];
        set_wrong(ripple, index,
                  record->result ^
                      gpu_fault_corrupt(fault, moment->active, record->lane, record->result));
        expect(ripple, index, number + 1);
    }
    return true;
}

static bool strike(struct ripple *ripple, const struct gpu_fault *fault)
{
    if (fault->space == GPU_RESULTS)
        return strike_results(ripple, fault);
    uint32_t flip = 0, index = index_of(ripple, gpu_fault_cell(fault, &flip));
    set_wrong(ripple, index, flip);
    expect(ripple, index, trace_moment(ripple->trace, fault->cycle)->first);
    return true;
}

/* Cells that the golden run never reads again count too, as a run off its path may read them. */
static void list_stains(struct ripple *ripple, uint32_t least_cell, stain_list *stains)
{
    for (size_t i = 0; i < ripple->changes.count; i++) {
        uint32_t index = ripple->changes.items[i].index, cell = ripple->trace->cells.items[index];
        if (ripple->wrong.items[index] && cell >= least_cell)
            *LIST_ADD(*stains) = (struct stain){cell, ripple->wrong.items[index]};
        ripple->wrong.items[index] = 0;
    }
}

enum ripple_end ripple_follow(struct ripple *ripple, const struct gpu_fault *fault,
                              enum ending *ending, uint64_t *cycle, stain_list *stains)
{
    const struct trace *trace = ripple->trace;
    undo(ripple, 0);
    ripple->due.count = 0;
    if (!strike(ripple, fault))
        return RIPPLE_DECLINED;
    size_t patience = LEAST_PATIENCE + trace->records.count / LANES / 2, kept = 0;
    const struct moment *moment = NULL;
    const struct record *record = NULL;
    enum verdict verdict = GOES_ON;
    for (uint64_t now = NEVER; verdict == GOES_ON && ripple->due.count;) {
        uint32_t number = take_due(ripple);
        if (record == &trace->records.items[number])
            continue;
        record = &trace->records.items[number];
        moment = &trace->moments.items[record->moment];
        if (moment->cycle != now)
            now = moment->cycle, kept = ripple->changes.count;
        verdict = repeat(ripple, number);
        patience -= patience && moment->line;
        if (verdict == GOES_ON && !patience && moment->line)
            verdict = STRAYS;
    }
    if (verdict != STRAYS) {
        *ending = verdict == CRASHES ? ripple->crash : ENDING_MASKED;
        return RIPPLE_JUDGED;
    }
    undo(ripple, kept);
    /* When the host takes over, nothing on the chip matters any more. */
    list_stains(ripple, moment->line ? 0 : ripple->design->host_cells, stains);
    *cycle = moment->cycle;
    return RIPPLE_HANDED_ON;
}
