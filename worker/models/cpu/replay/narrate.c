#include "worker/models/cpu/replay/narrate.h"

#include <inttypes.h>
#include <stdlib.h>

#include "worker/models/cpu/replay/events.h"
#include "worker/models/cpu/replay/lockstep.h"

static void strike(struct target *target, enum space_kind space, struct trial *trial,
                   struct story *story)
{
    const struct fault *fault = &trial->fault;
    struct sighting sighting = sight(&trial->runner.machine);
    trial_strike(trial);
    const char *when = fault->permanent         ? "the bit is stuck from the start, at"
                       : space == SPACE_RESULTS ? "it strikes the result of"
                       : space == SPACE_SKIP    ? "it skips"
                                                : "it strikes just before";
    char *instruction = describe_instruction(target, &sighting);
    story->strike =
        event_at(target, sighting.cycle, sighting.pc, format_text("%s %s", when, instruction));
    free(instruction);
    if (fault->victim != VICTIM_STEP)
        event_set_difference(
            &story->strike, target,
            &(struct difference){fault->victim, fault->location,
                                 victim_size(target, fault->victim, fault->location), trial->before,
                                 fault_corrupt(fault, trial->before)});
}

static char *describe_crash(const struct hart *hart)
{
    const char *cause = ending_cause(hart->cause);
    switch (hart->cause) {
    case CRASH_ILLEGAL_INSTRUCTION:
    case CRASH_BREAKPOINT:
    case CRASH_ENVIRONMENT_CALL:
        return format_text("it crashes: %s", cause);
    case CRASH_BAD_HOST_CALL:
        return format_text("it crashes: %s, number %" PRIu32, cause, hart->culprit);
    default:
        return format_text("it crashes: %s at 0x%" PRIx32, cause, hart->culprit);
    }
}

static char *describe_end(const struct target *target, const struct hart *hart)
{
    if (hart->stop == STOP_CRASH)
        return describe_crash(hart);
    if (hart->stop == STOP_HANG)
        return copy_text("it is still running at the limit of outcomes.hang_after");
    if (hart->stop == STOP_DETECTED)
        return copy_text("it reaches one of the symbols in outcomes.detected");
    const char *corrected = hart->corrected ? ", after one of outcomes.corrected" : "";
    if (hart->exit_status == target->golden.exit_status)
        return format_text("it exits with status %u%s", hart->exit_status, corrected);
    return format_text("it exits with status %u, and not %u%s", hart->exit_status,
                       target->golden.exit_status, corrected);
}

static char *describe_element(const struct variable *variable, uint64_t value)
{
    struct buffer spaced = {0};
    variable_print_element(variable, value, &spaced);
    char *text = copy_text(buffer_text(&spaced) + 1);
    buffer_finish(&spaced);
    return text;
}

static void compare_variables(const struct machine *machine, size_t most, struct story *story)
{
    const struct variables *variables = &machine->board->variables;
    struct reader reader = {buffer_span(&machine->golden->variables)};
    for (size_t i = 0; i < variables->list.count; i++) {
        const struct variable *variable = &variables->list.items[i];
        unsigned size = variable->element_size;
        for (uint32_t at = 0; at < variable->count; at++) {
            uint64_t golden = reader_get(&reader, size), faulty = 0;
            memory_read(&machine->memory, variable->address + at * size, size, ACCESS_ANY, &faulty);
            if (golden == faulty || story->value_count++ >= most)
                continue;
            *LIST_ADD(story->values) = (struct event){
                .action = copy_text(outcome_name(variable_tolerates(variable, faulty, golden)
                                                     ? OUTCOME_TOLERABLE
                                                     : OUTCOME_SDC)),
                .place = variable->count == 1 ? copy_text(variable->name)
                                              : format_text("%s[%" PRIu32 "]", variable->name, at),
                .golden = describe_element(variable, golden),
                .faulty = describe_element(variable, faulty),
            };
        }
    }
}

void narrate_end(struct target *target, struct machine *machine, size_t most_values,
                 struct story *story)
{
    const struct hart *hart = &machine->hart;
    story->ending = machine_ending(machine);
    story->end = event_at(target, hart->cycle - (hart->stop != STOP_HANG), hart->pc,
                          describe_end(target, hart));
    for (unsigned stream = 0; stream < OUTPUT_STREAMS; stream++) {
        story->golden_output[stream] = buffer_span(&target->golden.output[stream]);
        story->output[stream] = machine->transcript[stream];
        story->output_size[stream] = hart->exchange.written[stream];
        machine->transcript[stream] = (struct buffer){0};
    }
    story_add_fact(story, "golden_cycles", "golden cycles",
                   json_integer((json_int_t)target->golden.cycles));
    story_add_fact(story, "faulty_cycles", "faulty cycles", json_integer((json_int_t)hart->cycle));
    story_add_fact(story, "exit_status", "exit status",
                   hart->stop == STOP_EXIT ? json_integer(hart->exit_status) : NULL);
    if (hart->stop == STOP_EXIT)
        compare_variables(machine, most_values, story);
}

void narrate(void *context, const struct coordinate *coordinate, size_t most_steps,
             struct story *story)
{
    struct target *target = context;
    enum space_kind space = target->spaces[coordinate->space];
    struct trial trial;
    trial_init(&trial, target, coordinate);
    if (space_is_paired(&target->faults, space))
        story_add_fact(story, "manifestation", "manifestation",
                       json_string(manifestation_names[coordinate->bit / WORD_BITS]));
    else if (space != SPACE_SKIP)
        story_add_fact(story, "pattern", "pattern",
                       json_string(pattern_names[target->faults.pattern]));
    strike(target, space, &trial, story);
    lockstep_follow(target, coordinate, &trial, most_steps, story);
    trial_advance(&trial, UINT64_MAX);
    narrate_end(target, &trial.runner.machine, most_steps, story);
    trial_finish(&trial);
}
