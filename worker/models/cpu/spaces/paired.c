#include "worker/models/cpu/spaces/paired.h"

#include <inttypes.h>
#include <stdlib.h>

#include "worker/models/batch.h"
#include "worker/models/cpu/spaces/coordinate.h"
#include "worker/models/cpu/spaces/walk.h"
#include "worker/models/naming.h"
#include "worker/models/riscv/groups.h"
#include "worker/models/riscv/registers.h"

/* Within a block, coordinates are numbered by instruction, and then by bit. */
struct paired {
    struct group_counts counts;  /* in scope */
    uint64_t starts[MOST_PAIRS]; /* of each chosen pair's block */
    struct block blocks[MOST_PAIRS];
    struct place places[DESTINATION_PC + 1];
    json_t *profile;
};

static const char *destination_name(unsigned destination)
{
    return destination == DESTINATION_PC ? "pc" : register_names[destination_register(destination)];
}

static unsigned destination_of(const struct instruction *instruction)
{
    if (group_of(instruction->op) == GROUP_BRA)
        return DESTINATION_PC;
    bool is_double = instruction->rd >= X_REGISTERS && instruction->op != OP_FCVT_S_D &&
                     encodings[instruction->op].extension == EXTENSION_D;
    return instruction->rd + (is_double ? (unsigned)F_REGISTERS : 0);
}

static bool count_groups(const struct target *target, const struct pulse *pulse,
                         struct group_counts *counts)
{
    uint64_t executed[OP_COUNT] = {0};
    struct walk walk;
    walk_init(&walk, target, pulse);
    while (walk_look(&walk)) {
        executed[walk.entry->instruction.op] += walk.in_scope;
        walk_step(&walk);
    }
    for (enum op op = 0; op < OP_COUNT; op++)
        counts->of[group_of(op)] += executed[op];
    bool whole = walk.machine.hart.stop != RUNNING;
    walk_finish(&walk);
    return whole;
}

/* No sum overflows: a golden run has at most 1e12 cycles. */
static void lay_out(struct paired *paired, const struct pairs *pairs, struct space *space)
{
    for (unsigned i = 0; i < pairs->count; i++) {
        const struct pair *pair = &pairs->items[i];
        uint64_t size = paired->counts.of[pair->group] * manifestation_faults(pair->manifestation);
        paired->starts[i] = space->size;
        space->size += size;
        if (size)
            paired->blocks[space->block_count++] = (struct block){pair->name, size};
    }
    for (unsigned destination = 0; destination <= DESTINATION_PC; destination++)
        paired->places[destination] = (struct place){destination, destination_name(destination)};
    space->blocks = paired->blocks;
    space->places = paired->places;
    space->place_count = COUNT_OF(paired->places);
}

static bool survey_pairs(struct paired *paired, const struct target *target,
                         const struct pulse *pulse, struct space *space, struct error *error)
{
    if (filter_is_set(&target->scope.registers))
        return bad_input(error, "faults.pairs and faults.rates cover every result of a group, so "
                                "faults.include and faults.exclude cannot name registers");
    if (!count_groups(target, pulse, &paired->counts))
        return interrupted(error);
    lay_out(paired, &target->faults.pairs, space);
    return space->size || bad_input(error, "the space results is empty: no instruction of the "
                                           "chosen pairs' groups runs where faults strike");
}

struct paired *paired_create(const struct target *target, const struct pulse *pulse,
                             struct space *space, json_t **profile, struct error *error)
{
    struct paired *paired = allocate(1, sizeof *paired);
    if (!survey_pairs(paired, target, pulse, space, error)) {
        paired_destroy(paired);
        return NULL;
    }
    json_t *instructions = group_counts_describe(&paired->counts);
    json_object_set_new(instructions, "ipc", json_real(1));
    json_object_set_new(instructions, "kernels", json_object());
    *profile = paired->profile = json_pack("{so}", "instructions", instructions);
    return paired;
}

void paired_destroy(struct paired *paired)
{
    if (paired)
        json_decref(paired->profile);
    free(paired);
}

struct result {
    uint64_t cycle, number; /* among the instructions of its group */
    uint32_t pc;
    unsigned destination;
    enum group group;
    bool unread;
};

/* A result is in a class once something reads it. */
struct tracer {
    const struct target *target;
    struct result held[REGISTERS];
    uint64_t seen[GROUP_COUNT + 1];
    struct word_batch batch;
};

static void emit(struct tracer *tracer, const struct result *result)
{
    const struct pairs *pairs = &tracer->target->faults.pairs;
    for (unsigned i = 0; i < pairs->count; i++) {
        if (pairs->items[i].group != result->group)
            continue;
        enum manifestation manifestation = pairs->items[i].manifestation;
        unsigned faults = manifestation_faults(manifestation);
        word_batch_add(&tracer->batch,
                       (struct word){
                           .cycle = result->cycle,
                           .location = result->destination,
                           .bits = (uint32_t)low_bits(faults),
                           .first_bit = manifestation * WORD_BITS,
                           .weight = 1,
                           .offset = tracer->target->paired->starts[i] + result->number * faults,
                           .pc = result->pc,
                       });
    }
}

static void on_register(void *context, unsigned number, bool write)
{
    struct tracer *tracer = context;
    struct result *result = &tracer->held[number];
    if (result->unread && !write)
        emit(tracer, result);
    result->unread = false;
}

static void ignore_memory(void *context, uint32_t address, uint32_t size, bool write)
{
    (void)context, (void)address, (void)size, (void)write;
}

static void trace_cycle(struct tracer *tracer, struct walk *walk)
{
    const struct instruction instruction = walk->entry->instruction;
    const struct hart *hart = &walk->machine.hart;
    enum group group = walk->in_scope ? group_of(instruction.op) : GROUP_NONE;
    struct result result = {
        hart->cycle, tracer->seen[group]++, hart->pc, destination_of(&instruction), group, true};
    on_register(tracer, instruction.rs1, false);
    on_register(tracer, instruction.rs2, false);
    on_register(tracer, instruction.rs3, false);
    unsigned written = walk_step(walk);
    on_register(tracer, written, true);
    if (group == GROUP_BRA && hart->stop == RUNNING)
        emit(tracer, &result);
    else if (group != GROUP_BRA && group != GROUP_NONE && written)
        tracer->held[written] = result;
}

bool paired_stream(const struct target *target, const struct word_sink *sink,
                   const struct pulse *pulse)
{
    struct tracer tracer = {.target = target, .batch.sink = sink};
    struct walk walk;
    walk_init(&walk, target, pulse);
    walk.machine.observer = &(struct observer){ignore_memory, on_register, &tracer};
    while (!tracer.batch.stopped && walk_look(&walk))
        trace_cycle(&tracer, &walk);
    tracer.batch.stopped |= walk.machine.hart.stop == RUNNING;
    word_batch_flush(&tracer.batch);
    walk_finish(&walk);
    return !tracer.batch.stopped;
}

static bool check_bit(const struct pairs *pairs, enum group group, const struct fault_name *name,
                      struct error *error)
{
    struct buffer ranges = {0};
    bool found = false;
    for (const struct pair *pair = pairs->items; pair < pairs->items + pairs->count; pair++) {
        unsigned first = pair->manifestation * WORD_BITS;
        unsigned faults = manifestation_faults(pair->manifestation);
        if (pair->group != group)
            continue;
        found |= name->bit - first < faults;
        buffer_print(&ranges, "%s %u to %u for %s", ranges.size ? "," : "", first,
                     first + faults - 1, pair->name);
    }
    if (!ranges.size)
        error_set(error, STATUS_BAD_INPUT,
                  "the space results has no cycle %" PRIu64
                  ": its instruction is in no group that the campaign chose",
                  name->cycle);
    else if (!found)
        error_set(error, STATUS_BAD_INPUT,
                  "there is no bit %" PRIu64 " in cycle %" PRIu64 ", only%s", name->bit,
                  name->cycle, buffer_text(&ranges));
    buffer_finish(&ranges);
    return found;
}

static bool check_location(unsigned destination, const struct fault_name *name, struct error *error)
{
    uint64_t number = 0;
    if (!destination)
        return bad_input(error,
                         "the instruction of cycle %" PRIu64 " has no result, so its faults "
                         "are masked",
                         name->cycle);
    return !name->location || strcmp(name->location, destination_name(destination)) == 0 ||
           (naming_read_number(name->location, &number) && number == destination) ||
           bad_input(error,
                     "the space results has no location '%s' in cycle %" PRIu64 ", only %u (%s)",
                     name->location, name->cycle, destination, destination_name(destination));
}

bool paired_locate(const struct target *target, const struct fault_name *name,
                   struct coordinate *coordinate, struct error *error)
{
    struct walk walk;
    walk_init(&walk, target, NULL);
    if (!coordinate_approach(target, &walk, name->cycle, &(uint64_t){0}, error)) {
        walk_finish(&walk);
        return false;
    }
    struct instruction instruction = walk.entry->instruction;
    bool completes = walk_step(&walk) == instruction.rd;
    walk_finish(&walk);
    unsigned destination = completes ? destination_of(&instruction) : 0;
    coordinate->location = destination;
    coordinate->class_cycle = name->cycle;
    return check_bit(&target->faults.pairs, group_of(instruction.op), name, error) &&
           check_location(destination, name, error);
}
