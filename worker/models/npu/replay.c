#include "worker/models/npu/replay.h"

#include <stdlib.h>

#include "worker/models/npu/spaces.h"

struct duet {
    const struct npu_target *target;
    struct flip flip;
    struct accelerator golden, faulty;
    bool *wrong; /* by cell, as of the last cycle */
    size_t most_events;
    struct story *story;
};

/* Takes over the action. */
static struct event event_at(const struct duet *duet, uint64_t cycle, char *action)
{
    const struct network *network = &duet->target->network;
    const struct layer *layer = network_layer_at(network, cycle);
    return (struct event){duet->flip.input * network->cycles + cycle,
                          (uint64_t)(layer - network->layers.items),
                          {layer->name},
                          .action = action};
}

static const char *phase_action(uint32_t phase)
{
    static const char *const actions[] = {"fetch a command", "set up a tile", "feed the array",
                                          "let the array settle", "drain the array"};
    return actions[phase];
}

static void show_cell(struct duet *duet, const struct cell *cell, struct event *event)
{
    size_t word = cell->about->word + cell->copy;
    event->unit = copy_text(npu_block_names[cell->about->block]);
    event->place = npu_name_cell(cell);
    event->golden = format_text("0x%x", *flops_word(&duet->golden.flops, word));
    event->faulty = format_text("0x%x", *flops_word(&duet->faulty.flops, word));
}

static void strike(struct duet *duet, const struct coordinate *coordinate)
{
    struct event *event = &duet->story->strike;
    accelerator_flip(&duet->faulty, &duet->flip);
    *event =
        event_at(duet, duet->flip.cycle, copy_text(phase_action(duet->golden.flops.tsu.phase)));
    if (duet->flip.in_memory) {
        event->place = npu_name_address(duet->target, duet->flip.index);
        event->golden = format_text("0x%02x", duet->golden.memory[duet->flip.index]);
        event->faulty = format_text("0x%02x", duet->faulty.memory[duet->flip.index]);
    } else {
        show_cell(duet, &duet->target->cells.items[coordinate->location], event);
        duet->wrong[coordinate->location] = true;
    }
    story_add_fact(duet->story, "input", "input", json_integer((json_int_t)duet->flip.input));
    story_add_fact(duet->story, "layer", "layer", json_string(event->origin.function));
}

/* A step is a register that has just turned wrong. Returns whether any is wrong. */
static bool note_spread(struct duet *duet, uint32_t phase)
{
    bool any = false;
    for (size_t i = 0; i < duet->target->cells.count; i++) {
        const struct cell *cell = &duet->target->cells.items[i];
        size_t word = cell->about->word + cell->copy;
        bool wrong =
            *flops_word(&duet->golden.flops, word) != *flops_word(&duet->faulty.flops, word);
        if (wrong && !duet->wrong[i] && duet->story->step_count++ < duet->most_events) {
            struct event *event = LIST_ADD(duet->story->steps);
            *event = event_at(duet, duet->golden.cycle - 1, copy_text(phase_action(phase)));
            show_cell(duet, cell, event);
        }
        duet->wrong[i] = wrong;
        any = any || wrong;
    }
    return any;
}

static void decide(struct duet *duet, enum fate fate, const char *action)
{
    duet->story->fate = fate;
    duet->story->turn = event_at(duet, duet->golden.cycle - 1, copy_text(action));
}

static void follow(struct duet *duet)
{
    struct accelerator *golden = &duet->golden, *faulty = &duet->faulty;
    for (bool was_clean = false;;) {
        uint32_t phase = golden->flops.tsu.phase;
        accelerator_step(golden);
        accelerator_step(faulty);
        bool clean = !note_spread(duet, phase);
        /* Memory is large, so it is compared only when the flip-flops heal, and once a tile. */
        bool compares = clean && (!was_clean || phase == PHASE_SETUP);
        was_clean = clean;
        if (faulty->stopped != golden->stopped || faulty->crash != ENDING_MASKED)
            decide(duet, FATE_LEFT_PATH, "only one of the two runs ends as it should");
        else if (faulty->flops.tsu.phase != golden->flops.tsu.phase)
            decide(duet, FATE_LEFT_PATH, "the traversal unit is in another phase");
        else if (compares &&
                 memcmp(golden->memory, faulty->memory, golden->network->memory_size) == 0)
            decide(duet, FATE_DIED_OUT, "flip-flops and memory are golden again");
        else if (golden->stopped)
            decide(duet, FATE_STAYED, "the inference ends with wrong values in the accelerator");
        else
            continue;
        return;
    }
}

static void tell_output(const struct duet *duet)
{
    const struct npu_target *target = duet->target;
    const struct port *port = &target->network.output;
    const uint8_t *golden = npu_golden_output(target, duet->flip.input),
                  *faulty = duet->faulty.memory + port->address;
    struct story *story = duet->story;
    npu_describe_output(target, duet->flip.input, faulty, &story->output[0]);
    story->output_size[0] = story->output[0].size;
    for (size_t i = 0; i < port->size; i++) {
        if (golden[i] == faulty[i] || story->value_count++ >= duet->most_events)
            continue;
        bool tolerable = target->classifies ? story->ending == ENDING_TOLERABLE
                                            : npu_tolerates(target, golden[i], faulty[i]);
        *LIST_ADD(story->values) = (struct event){
            .action = copy_text(outcome_name(tolerable ? OUTCOME_TOLERABLE : OUTCOME_SDC)),
            .place = format_text("output[%zu]", i),
            .golden = format_text("%g", npu_real_output(target, golden[i])),
            .faulty = format_text("%g", npu_real_output(target, faulty[i])),
        };
    }
}

static struct span golden_line(const struct npu_target *target, size_t input)
{
    const char *line = (const char *)target->listing.bytes;
    while (input--)
        line += strcspn(line, "\n") + 1;
    return (struct span){(const uint8_t *)line, strcspn(line, "\n") + 1};
}

static void conclude(struct duet *duet)
{
    struct story *story = duet->story;
    accelerator_run(&duet->faulty, duet->target->cycle_limit, NULL);
    story->ending = npu_judge(duet->target, duet->flip.input, &duet->faulty);
    const char *cause = ending_cause(story->ending);
    story->end = event_at(duet, duet->faulty.cycle - 1,
                          copy_text(cause                          ? cause
                                    : story->ending == ENDING_HANG ? "the cycle limit is reached"
                                                                   : "the inference ends"));
    story->golden_output[0] = golden_line(duet->target, duet->flip.input);
    if (!cause && story->ending != ENDING_HANG)
        tell_output(duet);
}

void npu_replay(void *context, const struct coordinate *coordinate, size_t most_events,
                struct story *story)
{
    const struct npu_target *target = context;
    struct duet duet = {
        target,
        npu_flip_at(target, coordinate->space, coordinate->cycle, coordinate->location,
                    coordinate->bit),
        .wrong = allocate(target->cells.count, sizeof *duet.wrong),
        .most_events = most_events,
        .story = story,
    };
    struct accelerator *runs[] = {&duet.golden, &duet.faulty};
    for (size_t i = 0; i < COUNT_OF(runs); i++) {
        npu_reset(target, duet.flip.input, allocate(target->network.memory_size, 1), runs[i]);
        accelerator_run(runs[i], duet.flip.cycle, NULL);
    }
    strike(&duet, coordinate);
    follow(&duet);
    conclude(&duet);
    free(duet.golden.memory);
    free(duet.faulty.memory);
    free(duet.wrong);
}
