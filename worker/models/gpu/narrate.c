/* The story of one fault: a faulty and a golden run go side by side, cycle by cycle. */
#include <inttypes.h>
#include <stdlib.h>

#include "worker/models/cpu/replay/events.h"
#include "worker/models/cpu/replay/narrate.h"
#include "worker/models/gpu/replay.h"
#include "worker/models/gpu/run.h"
#include "worker/models/riscv/disassemble.h"
#include "worker/models/riscv/registers.h"

/* A step, with what its warp may have forgotten by the end of the cycle. */
struct deed {
    struct step step;
    uint32_t block, thread;
};

struct side {
    struct run run;
    struct observer observer;
    LIST(struct deed) deeds; /* these two are of the last cycle */
    LIST(uint32_t) written;  /* cells */
};

struct narrator {
    struct gpu *gpu;
    struct gpu_fault fault;
    struct side golden, faulty;
    struct map standing; /* by cell: IS_WRONG, or another value */
    size_t wrong[2];     /* cells of the chip, and of the host's memory */
    size_t most_steps;
    struct story *story;
};

enum { IS_RIGHT = 1, IS_WRONG };

static void on_step(void *context, const struct step *step)
{
    struct side *side = context;
    *LIST_ADD(side->deeds) =
        (struct deed){*step, step->warp->block, step->warp->first_thread + step->lane};
}

static void on_reset(void *context, uint32_t cell, uint32_t count)
{
    struct side *side = context;
    for (uint32_t i = 0; i < count; i++)
        *LIST_ADD(side->written) = cell + i;
}

static void on_access(void *context, uint32_t spot, uint32_t size, bool write)
{
    (void)size;
    on_reset(context, spot / 4, write);
}

static void on_host_memory(void *context, uint32_t address, uint32_t size, bool write)
{
    const struct side *side = context;
    const struct design *design = side->run.chip.design;
    for (uint32_t i = 0; write && i < size; i++)
        on_reset(context,
                 design->host_cells +
                     memory_map_offset(&design->board->map, address + i, 1, ACCESS_ANY) / 4,
                 1);
}

static void side_watch(struct side *side, bool watches)
{
    side->observer = (struct observer){on_host_memory, NULL, side};
    side->run.host.observer = watches ? &side->observer : NULL;
    side->run.chip.watcher =
        watches ? (struct watcher){NULL, on_access, on_step, on_reset, side} : (struct watcher){0};
}

static void side_finish(struct side *side)
{
    run_finish(&side->run);
    free(side->deeds.items);
    free(side->written.items);
}

static char *name_thread(uint32_t block, uint32_t thread)
{
    return format_text("block %u thread %u", block, thread);
}

static char *disassembly(const struct narrator *narrator, uint32_t pc)
{
    const struct board *board = &narrator->gpu->host.board;
    uint64_t bits = 0;
    const struct memory *memory = &narrator->golden.run.host.memory;
    if (!memory_read(memory, pc, 4, ACCESS_ANY, &bits))
        memory_read(memory, pc, 2, ACCESS_ANY, &bits);
    struct buffer text = {0};
    disassemble(&text, (uint32_t)bits, pc, board->isa | narrator->gpu->design.listing.isa);
    return (char *)text.bytes;
}

static void set_values(struct event *event, char *place, uint32_t golden, uint32_t faulty)
{
    event->place = place;
    event->golden = format_text("0x%08x", golden);
    event->faulty = format_text("0x%08x", faulty);
}

static bool deeds_differ(const struct step *golden, const struct step *faulty)
{
    return memcmp(golden->sources, faulty->sources, sizeof golden->sources) != 0 ||
           golden->result != faulty->result || golden->next_pc != faulty->next_pc;
}

static struct event deed_event(struct narrator *narrator, uint64_t cycle, const struct deed *deed,
                               const struct step *faulty)
{
    const struct step *golden = &deed->step;
    const struct instruction *in = &golden->line->instruction;
    const uint8_t sources[SOURCES] = {in->rs1, in->rs2, in->rs3};
    uint32_t pc = golden->line->pc;
    struct event event = event_at(&narrator->gpu->host, cycle, pc, disassembly(narrator, pc));
    event.unit = name_thread(deed->block, deed->thread);
    if (golden->next_pc != faulty->next_pc)
        set_values(&event, copy_text("pc"), golden->next_pc, faulty->next_pc);
    else if (golden->result != faulty->result ||
             !memcmp(golden->sources, faulty->sources, sizeof golden->sources))
        set_values(&event, copy_text(register_names[in->rd]), golden->result, faulty->result);
    for (unsigned i = 0; i < SOURCES && !event.place; i++)
        if (golden->sources[i] != faulty->sources[i])
            set_values(&event, copy_text(register_names[sources[i]]), golden->sources[i],
                       faulty->sources[i]);
    return event;
}

static bool has_room(const struct narrator *narrator)
{
    return narrator->story->step_count++ < narrator->most_steps;
}

static void turn(struct narrator *narrator, enum fate fate, uint64_t cycle, uint32_t pc,
                 const char *action)
{
    narrator->story->fate = fate;
    narrator->story->turn = event_at(&narrator->gpu->host, cycle, pc, copy_text(action));
}

/* Returns whether the threads are still on the golden path. */
static bool compare_deeds(struct narrator *narrator, uint64_t cycle)
{
    const struct side *golden = &narrator->golden, *faulty = &narrator->faulty;
    for (size_t i = 0; i < golden->deeds.count || i < faulty->deeds.count; i++) {
        bool in_both = i < golden->deeds.count && i < faulty->deeds.count;
        const struct deed *deed = &(i < golden->deeds.count ? golden : faulty)->deeds.items[i],
                          *other = in_both ? &faulty->deeds.items[i] : deed;
        bool is_same = in_both && deed->block == other->block && deed->thread == other->thread;
        if (is_same && deeds_differ(&deed->step, &other->step) && has_room(narrator))
            *LIST_ADD(narrator->story->steps) = deed_event(narrator, cycle, deed, &other->step);
        if (is_same && deed->step.next_pc == other->step.next_pc)
            continue;
        turn(narrator, FATE_LEFT_PATH, cycle, deed->step.line->pc,
             is_same ? "the thread goes another way"
             : run_goes_on(&faulty->run.chip)
                 ? "warps issue in another order, as an access has reached another memory"
                 : "the run stops");
        narrator->story->turn.unit = name_thread(deed->block, deed->thread);
        return false;
    }
    return true;
}

static bool compare_hosts(struct narrator *narrator, uint64_t cycle, uint32_t pc)
{
    const struct machine *golden = &narrator->golden.run.host, *faulty = &narrator->faulty.run.host;
    unsigned rd = machine_fetch(golden, pc).rd;
    uint64_t right = hart_register(&golden->hart, rd), wrong = hart_register(&faulty->hart, rd);
    if (right != wrong && has_room(narrator)) {
        struct target *host = &narrator->gpu->host;
        struct event *event = LIST_ADD(narrator->story->steps);
        *event = event_at(host, cycle, pc, disassembly(narrator, pc));
        event->unit = copy_text("host");
        event_set_difference(event, host,
                             &(struct difference){VICTIM_REGISTER, rd,
                                                  victim_size(host, VICTIM_REGISTER, rd), right,
                                                  wrong});
    }
    if (golden->hart.pc == faulty->hart.pc && golden->hart.stop == faulty->hart.stop)
        return true;
    turn(narrator, FATE_LEFT_PATH, cycle, pc,
         run_goes_on(&narrator->faulty.run.chip) ? "the host goes another way" : "the run stops");
    return false;
}

static void compare_cell(struct narrator *narrator, uint32_t cell)
{
    size_t *count = &narrator->wrong[cell >= narrator->gpu->design.host_cells];
    bool is_wrong =
        chip_get(&narrator->golden.run.chip, cell) != chip_get(&narrator->faulty.run.chip, cell);
    *count -= map_get(&narrator->standing, cell) == IS_WRONG;
    *count += is_wrong;
    map_put(&narrator->standing, cell, is_wrong ? IS_WRONG : IS_RIGHT);
}

/* Wrong output may have left before. */
static bool is_golden_again(struct narrator *narrator)
{
    struct side *sides[] = {&narrator->golden, &narrator->faulty};
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        while (sides[i]->written.count)
            compare_cell(narrator, sides[i]->written.items[--sides[i]->written.count]);
        sides[i]->deeds.count = 0;
    }
    const struct hart *golden = &sides[0]->run.host.hart, *faulty = &sides[1]->run.host.hart;
    return !narrator->wrong[1] && !(narrator->wrong[0] && golden->stop == STOP_LAUNCH) &&
           !memcmp(golden->x, faulty->x, sizeof golden->x) &&
           !memcmp(golden->f, faulty->f, sizeof golden->f);
}

static void strike_storage(struct narrator *narrator)
{
    const struct gpu_fault *fault = &narrator->fault;
    const struct design *design = &narrator->gpu->design;
    const struct side *golden = &narrator->golden;
    uint32_t flip = 0, cell = gpu_fault_cell(fault, &flip), value = golden->run.chip.cells[cell],
             each = (uint32_t)space_locations(design, fault->space) / design->multiprocessors,
             at = (uint32_t)fault->location % each, which = (uint32_t)fault->location / each;
    struct event *strike = &narrator->story->strike;
    *strike = event_at(&narrator->gpu->host, fault->cycle, golden->run.chip.launch.kernel,
                       copy_text("it strikes while this kernel runs"));
    strike->unit = format_text("multiprocessor %u", which);
    set_values(strike,
               fault->space == GPU_SHARED
                   ? format_text("m%u.shared+%u", which, at & ~3U)
                   : format_text("m%u.v%u lane %u", which, at / design->lanes, at % design->lanes),
               value, value ^ flip);
    *LIST_ADD(narrator->faulty.written) = cell;
}

/* Both sides have run the fault's cycle. */
static void tell_struck_result(struct narrator *narrator)
{
    const struct side *golden = &narrator->golden;
    for (size_t i = 0; i < golden->deeds.count && i < narrator->faulty.deeds.count; i++) {
        const struct deed *deed = &golden->deeds.items[i];
        if (step_location(&golden->run.chip, &deed->step) != narrator->fault.location)
            continue;
        struct event *strike = &narrator->story->strike;
        *strike = deed_event(narrator, narrator->fault.cycle, deed,
                             &narrator->faulty.deeds.items[i].step);
        char *instruction = strike->action;
        strike->action = format_text("it strikes the result of %s", instruction);
        free(instruction);
    }
    story_add_fact(narrator->story, "manifestation", "manifestation",
                   json_string(manifestation_names[narrator->fault.bit / WORD_BITS]));
}

static void follow(struct narrator *narrator)
{
    struct chip *golden = &narrator->golden.run.chip, *faulty = &narrator->faulty.run.chip;
    const struct hart *hart = &golden->host->hart;
    for (;;) {
        uint64_t cycle = hart->cycle;
        bool is_host = hart->stop == RUNNING;
        uint32_t pc = is_host ? hart->pc : golden->launch.kernel;
        run_advance(golden, cycle + 1);
        if (cycle == narrator->fault.cycle)
            gpu_fault_strike(&narrator->fault, faulty);
        else
            run_advance(faulty, cycle + 1);
        if (cycle == narrator->fault.cycle && narrator->fault.space == GPU_RESULTS)
            tell_struck_result(narrator);
        if (!(is_host ? compare_hosts(narrator, cycle, pc) : compare_deeds(narrator, cycle)))
            return;
        if (narrator->golden.deeds.count)
            pc = narrator->golden.deeds.items[0].step.line->pc;
        if (is_golden_again(narrator)) {
            turn(narrator, FATE_DIED_OUT, cycle, pc,
                 "the last wrong value is overwritten or given up");
            return;
        }
        if (!run_goes_on(golden)) {
            turn(narrator, FATE_STAYED, cycle, pc, "values are still wrong when the run ends");
            return;
        }
    }
}

static void conclude(struct narrator *narrator)
{
    struct chip *chip = &narrator->faulty.run.chip;
    struct story *story = narrator->story;
    side_watch(&narrator->faulty, false);
    run_advance(chip, narrator->gpu->host.cycle_limit);
    run_ending(chip);
    narrate_end(&narrator->gpu->host, chip->host, narrator->most_steps, story);
    if (!chip->culprit)
        return;
    char *action = story->end.action;
    if (story->ending == ENDING_HANG) {
        free(action);
        action = copy_text("it waits at a barrier that can never complete");
    }
    story->end = event_at(&narrator->gpu->host, story->end.cycle, chip->culprit_pc, action);
    story->end.unit =
        name_thread(chip->culprit->block, chip->culprit->first_thread + chip->culprit_lane);
}

void gpu_narrate(void *target, const struct coordinate *coordinate, size_t most_events,
                 struct story *story)
{
    struct gpu *gpu = target;
    struct narrator narrator = {
        .gpu = gpu,
        .fault = {gpu, gpu->spaces[coordinate->space], coordinate->cycle, coordinate->location,
                  coordinate->bit},
        .most_steps = most_events,
        .story = story,
    };
    run_init(&narrator.golden.run, gpu);
    run_init(&narrator.faulty.run, gpu);
    struct buffer transcript[OUTPUT_STREAMS] = {0};
    narrator.faulty.run.host.transcript = transcript;
    run_advance(&narrator.golden.run.chip, coordinate->cycle);
    run_advance(&narrator.faulty.run.chip, coordinate->cycle);
    side_watch(&narrator.golden, true);
    side_watch(&narrator.faulty, true);
    char *kernel = kernel_name(&gpu->design, narrator.golden.run.chip.launch.kernel);
    story_add_fact(story, "kernel", "kernel", text_to_json(span_of_text(kernel)));
    free(kernel);
    if (narrator.fault.space != GPU_RESULTS)
        strike_storage(&narrator);
    follow(&narrator);
    conclude(&narrator);
    side_finish(&narrator.golden);
    side_finish(&narrator.faulty);
    map_finish(&narrator.standing);
}
