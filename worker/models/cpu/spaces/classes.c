#include "worker/models/cpu/spaces/classes.h"

#include <stdlib.h>

#include "worker/models/batch.h"
#include "worker/models/cpu/spaces/extent.h"
#include "worker/models/cpu/spaces/walk.h"

/* Time is counted in ticks: cycles that are in scope. A class runs from the tick after one access
 * to the tick of the next read, and its coordinates are numbered by location, then tick. */
struct tracer {
    const struct extent *extent;
    enum space_kind space;
    unsigned faults;              /* of one location in one cycle */
    uint64_t registers;           /* to follow, by the numbering of both kinds */
    const struct byte_set *bytes; /* to follow, or NULL */
    uint32_t ranks[REGISTERS];    /* of those registers */
    struct walk walk;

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

    /* Permanent faults only: for each location, by rank. A stuck bit changes nothing unless some
     * read expects the other value. */
    struct exposure {
        uint64_t bits;
        uint32_t location, pc; /* of the first such read */
    } * exposures;
    uint64_t stuck; /* the value of a location with all its bits stuck */

    struct word_batch batch;
};

/* Emits the classes of these bits, in one word or two. `moment` counts the (location, tick) pairs
 * of the space that come before them. */
static void emit_bits(struct tracer *tracer, struct word word, uint64_t moment, uint64_t bits)
{
    for (word.offset = moment * tracer->faults; bits; bits >>= WORD_BITS) {
        word.bits = (uint32_t)bits;
        if (word.bits)
            word_batch_add(&tracer->batch, word);
        word.first_bit += WORD_BITS;
        word.offset += WORD_BITS * word.weight;
    }
}

static inline __attribute__((always_inline)) void emit(struct tracer *tracer, uint64_t cycle,
                                                       uint32_t location, uint64_t weight,
                                                       uint64_t moment, uint32_t pc)
{
    if (tracer->faults > WORD_BITS) {
        emit_bits(tracer,
                  (struct word){.cycle = cycle, .location = location, .weight = weight, .pc = pc},
                  moment, low_bits(tracer->faults));
        return;
    }
    word_batch_add(&tracer->batch,
                   (struct word){cycle, location, (uint32_t)low_bits(tracer->faults), 0, weight,
                                 moment * tracer->faults, pc});
}

static void expose(struct tracer *tracer, uint32_t location, uint32_t rank, uint64_t value)
{
    struct exposure *exposure = &tracer->exposures[rank];
    if (!exposure->bits)
        *exposure = (struct exposure){.location = location, .pc = tracer->pc};
    exposure->bits |= value ^ tracer->stuck;
}

static void emit_exposures(struct tracer *tracer)
{
    for (uint32_t rank = 0; rank < extent_locations(tracer->extent, tracer->space); rank++) {
        const struct exposure *exposure = &tracer->exposures[rank];
        emit_bits(tracer,
                  (struct word){.location = exposure->location, .weight = 1, .pc = exposure->pc},
                  rank, exposure->bits);
    }
}

static inline __attribute__((always_inline)) void
access_location(struct tracer *tracer, uint32_t location, uint32_t rank, bool write)
{
    uint64_t since = tracer->accessed[rank];
    tracer->accessed[rank] = tracer->ticks;
    if (!write && since < tracer->ticks)
        emit(tracer, tracer->last_cycle, location, tracer->ticks - since,
             rank * tracer->extent->cycles + since, tracer->pc);
}

static void on_memory(void *context, uint32_t address, uint32_t size, bool write)
{
    struct tracer *tracer = context;
    const struct memory *memory = &tracer->walk.machine.memory;
    if (!tracer->bytes)
        return;
    uint32_t whole = memory_map_offset(memory->map, address, size, ACCESS_ANY);
    for (uint32_t i = 0; i < size; i++) {
        uint32_t offset = whole != NOWHERE
                              ? whole + i
                              : memory_map_offset(memory->map, address + i, 1, ACCESS_ANY);
        if (!byte_set_has(tracer->bytes, offset))
            continue;
        uint32_t rank = byte_set_rank(tracer->bytes, offset);
        if (!tracer->exposures)
            access_location(tracer, address + i, rank, write);
        else if (!write)
            expose(tracer, address + i, rank, memory->bytes[offset]);
    }
}

static inline void on_register(void *context, unsigned number, bool write)
{
    struct tracer *tracer = context;
    if (!(tracer->registers >> number & 1))
        return;
    uint32_t location = number % X_REGISTERS, rank = tracer->ranks[number];
    if (tracer->space == SPACE_RESULTS) {
        struct result *result = &tracer->results[location];
        if (result->unread && !write)
            emit(tracer, result->cycle, location, 1, result->number, result->pc);
        result->unread = false;
    } else if (!tracer->exposures) {
        access_location(tracer, location, rank, write);
    } else if (!write) {
        expose(tracer, location, rank, hart_register(&tracer->walk.machine.hart, number));
    }
}

/* Every cycle reads pc and takes a step, so those spaces have nothing to prune. */
static inline void on_tick(struct tracer *tracer)
{
    tracer->last_cycle = tracer->walk.machine.hart.cycle;
    tracer->ticks++;
    if (tracer->space != SPACE_PC && tracer->space != SPACE_SKIP)
        return;
    if (tracer->exposures)
        expose(tracer, 0, 0, tracer->pc);
    else
        access_location(tracer, 0, 0, false);
}

/* An instruction that traps counts as reading its operands, and writes nothing. */
static inline void trace_cycle(struct tracer *tracer)
{
    struct walk *walk = &tracer->walk;
    const struct instruction *instruction = &walk->entry->instruction;
    tracer->pc = walk->machine.hart.pc;
    if (walk->in_scope)
        on_tick(tracer);
    if (tracer->space == SPACE_CODE || tracer->extent->data_is_fetched)
        on_memory(tracer, tracer->pc, instruction->length, false);
    on_register(tracer, instruction->rs1, false);
    on_register(tracer, instruction->rs2, false);
    on_register(tracer, instruction->rs3, false);
    unsigned written = walk_step(walk);
    on_register(tracer, written, true);
    if (tracer->space == SPACE_RESULTS && walk->in_scope &&
        extent_has_result(tracer->extent, written))
        tracer->results[written] =
            (struct result){tracer->last_cycle, tracer->result_count++, tracer->pc, true};
}

static inline __attribute__((always_inline)) void read_register(struct tracer *tracer,
                                                                unsigned number)
{
    if (tracer->registers >> number & 1)
        access_location(tracer, number % X_REGISTERS, tracer->ranks[number], false);
}

/* The same for transient faults in registers, which have the most classes by far. */
static void trace_registers(struct tracer *tracer)
{
    struct walk *walk = &tracer->walk;
    while (!tracer->batch.stopped && walk_look(walk)) {
        const struct instruction *instruction = &walk->entry->instruction;
        tracer->pc = walk->machine.hart.pc;
        if (walk->in_scope) {
            tracer->last_cycle = walk->machine.hart.cycle;
            tracer->ticks++;
        }
        read_register(tracer, instruction->rs1);
        read_register(tracer, instruction->rs2);
        read_register(tracer, instruction->rs3);
        unsigned written = walk_step(walk);
        if (tracer->registers >> written & 1)
            tracer->accessed[tracer->ranks[written]] = tracer->ticks;
    }
}

static void choose_locations(struct tracer *tracer, enum pattern pattern)
{
    enum space_kind space = tracer->space;
    if (space_victim(space) == VICTIM_BYTE)
        tracer->bytes = extent_bytes(tracer->extent, space);
    if (space_victim(space) == VICTIM_REGISTER)
        tracer->registers = (uint64_t)extent_registers(tracer->extent, space)
                            << space_first_register(space);
    for (unsigned number = 1; number < REGISTERS; number++)
        tracer->ranks[number] = count_bits(tracer->registers & low_bits(number));

    uint32_t locations = extent_locations(tracer->extent, space);
    if (pattern_is_permanent(pattern))
        tracer->exposures = allocate(locations, sizeof *tracer->exposures);
    else
        tracer->accessed = allocate(locations, sizeof *tracer->accessed);
    tracer->stuck = pattern == PATTERN_STUCK_AT_1 ? low_bits(tracer->faults) : 0;
}

bool classes_stream(const struct target *target, enum space_kind space,
                    const struct word_sink *sink, const struct pulse *pulse)
{
    struct tracer tracer = {
        .extent = target->extent,
        .space = space,
        .faults = fault_count(&target->faults, space),
        .batch.sink = sink,
    };
    choose_locations(&tracer, target->faults.pattern);
    walk_init(&tracer.walk, target, pulse);
    tracer.walk.machine.observer = &(struct observer){on_memory, on_register, &tracer};

    if (tracer.accessed && (space == SPACE_REGISTERS || space == SPACE_FP_REGISTERS))
        trace_registers(&tracer);
    else
        while (!tracer.batch.stopped && walk_look(&tracer.walk))
            trace_cycle(&tracer);
    tracer.batch.stopped |= tracer.walk.machine.hart.stop == RUNNING;
    if (tracer.exposures)
        emit_exposures(&tracer);
    word_batch_flush(&tracer.batch);

    walk_finish(&tracer.walk);
    free(tracer.accessed);
    free(tracer.exposures);
    return !tracer.batch.stopped;
}
