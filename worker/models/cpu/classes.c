#include "worker/models/cpu/classes.h"

#include <stdlib.h>

#include "worker/models/cpu/code.h"
#include "worker/models/cpu/extent.h"

enum { CYCLES_A_BEAT = 1 << 19, WORDS_AT_ONCE = 256 };

/* Time is counted in ticks: cycles that are in scope. A class runs from the tick after one access
 * to the tick of the next read, and its coordinates are numbered by location, then tick. */
struct tracer {
    const struct target *target;
    enum space_kind space;
    unsigned faults; /* of one location in one cycle */

    uint32_t pc;
    uint64_t ticks;      /* so far, this cycle included */
    uint64_t last_cycle; /* in scope */
    uint64_t *accessed;  /* for each location, by rank: `ticks` at its last access */

    /* SPACE_RESULTS: what each register holds, until it is read or overwritten. */
    struct result {
        uint64_t cycle, number;
        uint32_t pc;
        bool unread;
    } results[X_REGISTERS];
    uint64_t result_count;

    const struct word_sink *sink;
    struct word words[WORDS_AT_ONCE];
    size_t count;
    bool stopped;
};

static void flush(struct tracer *tracer)
{
    if (tracer->count && !tracer->stopped)
        tracer->stopped = !tracer->sink->take(tracer->sink->context, tracer->words, tracer->count);
    tracer->count = 0;
}

/* `moment` counts the (location, cycle) pairs of the space that come before the class. */
static inline void emit(struct tracer *tracer, uint64_t cycle, uint32_t location, uint64_t weight,
                        uint64_t moment, uint32_t pc)
{
    tracer->words[tracer->count++] = (struct word){
        .cycle = cycle,
        .location = location,
        .bits = (uint32_t)low_bits(tracer->faults),
        .weight = weight,
        .offset = moment * tracer->faults,
        .pc = pc,
    };
    if (tracer->count == WORDS_AT_ONCE)
        flush(tracer);
}

static inline void access_location(struct tracer *tracer, uint32_t location, uint32_t rank,
                                   bool write)
{
    uint64_t since = tracer->accessed[rank];
    tracer->accessed[rank] = tracer->ticks;
    if (!write && since < tracer->ticks)
        emit(tracer, tracer->last_cycle, location, tracer->ticks - since,
             rank * tracer->target->extent->cycles + since, tracer->pc);
}

static void on_memory(void *context, uint32_t address, uint32_t size, bool write)
{
    struct tracer *tracer = context;
    const struct byte_set *bytes = &tracer->target->extent->data;
    for (uint32_t i = 0; tracer->space == SPACE_MEMORY && i < size; i++) {
        uint32_t offset = memory_map_offset(&tracer->target->board.map, address + i, 1, ACCESS_ANY);
        if (byte_set_has(bytes, offset))
            access_location(tracer, address + i, byte_set_rank(bytes, offset), write);
    }
}

static inline void on_register(void *context, unsigned number, bool write)
{
    struct tracer *tracer = context;
    if (number == 0)
        return;
    if (tracer->space == SPACE_REGISTERS) {
        access_location(tracer, number, number - 1, write);
    } else if (tracer->space == SPACE_RESULTS) {
        struct result *result = &tracer->results[number];
        if (result->unread && !write)
            emit(tracer, result->cycle, number, 1, result->number, result->pc);
        result->unread = false;
    }
}

static inline void trace_cycle(struct tracer *tracer, struct code *code, bool in_scope)
{
    const struct hart *hart = &code->machine->hart;
    const struct entry *entry = code_at(code, hart->pc);
    const struct instruction *instruction = &entry->instruction;
    tracer->pc = hart->pc;
    if (in_scope) {
        tracer->last_cycle = hart->cycle;
        if (tracer->space == SPACE_PC)
            emit(tracer, hart->cycle, 0, 1, tracer->ticks, hart->pc);
        tracer->ticks++;
    }
    if (tracer->target->extent->data_is_fetched)
        on_memory(tracer, hart->pc, instruction->length, false);
    on_register(tracer, instruction->rs1, false);
    on_register(tracer, instruction->rs2, false);
    if (!code_execute(code, entry) || !instruction->rd)
        return;
    on_register(tracer, instruction->rd, true);
    if (tracer->space == SPACE_RESULTS && in_scope)
        tracer->results[instruction->rd] =
            (struct result){tracer->last_cycle, tracer->result_count++, tracer->pc, true};
}

bool classes_stream(const struct target *target, enum space_kind space,
                    const struct word_sink *sink, const struct pulse *pulse)
{
    struct tracer tracer = {
        .target = target,
        .space = space,
        .faults = fault_count(space),
        .accessed = allocate(space == SPACE_MEMORY ? target->extent->data.count : X_REGISTERS,
                             sizeof(uint64_t)),
        .sink = sink,
    };
    struct machine machine;
    struct code code;
    target_start(target, &machine);
    code_init(&code, &machine);
    machine.observer = &(struct observer){on_memory, on_register, &tracer};

    enum phase phase = BEFORE_WINDOW;
    while (machine.hart.stop == RUNNING && !tracer.stopped) {
        trace_cycle(&tracer, &code, scope_has_cycle(&target->scope, &phase, machine.hart.pc));
        if (machine.hart.cycle % CYCLES_A_BEAT == 0 && !pulse_beat(pulse))
            tracer.stopped = true;
    }
    flush(&tracer);

    code_finish(&code);
    machine_finish(&machine);
    free(tracer.accessed);
    return !tracer.stopped;
}
