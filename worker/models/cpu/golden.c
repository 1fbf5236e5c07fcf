#include "worker/models/cpu/golden.h"

#include <xxhash.h>

#include "worker/models/cpu/diagnosis.h"
#include "worker/models/cpu/idle.h"
#include "worker/models/cpu/machine/output.h"
#include "worker/models/cpu/machine/trap.h"
#include "worker/models/cpu/runner.h"
#include "worker/models/hang.h"

enum { CYCLES_BETWEEN_LOOKS = 1 << 20, CYCLES_BETWEEN_HALVES = 1024, MOST_IDLE_LOOPS = 8 };

/* Whether the machine waits or loops, with nothing to get it out. */
static bool is_stuck(const struct machine *machine)
{
    const struct hart *hart = &machine->hart;
    if (machine_fetch(machine, hart->pc).op == OP_WFI && trap_wake_cycle(hart) == UINT64_MAX)
        return true;
    return idle_is_here(machine) && !trap_is_ahead(hart);
}

/* Whether the program has written the lower word of `tohost`, and does not mean to write more. */
static bool has_narrow_tohost(struct runner *runner)
{
    const struct machine *machine = &runner->machine;
    const struct hart *hart = &machine->hart;
    if (machine->board->tohost_is_narrow || machine->record->has_wide_tohost)
        return false;
    for (unsigned i = 0; i < CYCLES_BETWEEN_HALVES && hart->exchange.tohost; i++)
        if (hart->cycle < runner->cycle_limit)
            runner_advance(runner, hart->cycle + 1);
    return hart->exchange.tohost && hart->stop != STOP_EXIT;
}

/* Runs from reset. Some ways to end show only in a run that went past them: then this completes
 * the board and is false, and the run must be done again. */
static bool attempt(struct board *board, struct runner *runner)
{
    const struct machine *machine = &runner->machine;
    const struct hart *hart = &machine->hart;
    struct map examined = {0};
    bool stands = true, goes_on = true;
    while (stands && goes_on) {
        uint64_t next = hart->cycle + CYCLES_BETWEEN_LOOKS;
        runner_advance(runner, next < runner->cycle_limit ? next : runner->cycle_limit);
        if (has_narrow_tohost(runner)) {
            board->tohost_is_narrow = true;
            stands = false;
        } else if (hart->stop == RUNNING && idle_is_here(machine) && !hart->exchange.has_status &&
                   (is_stuck(machine) ||
                    (!map_get(&examined, hart->pc) && examined.count < MOST_IDLE_LOOPS))) {
            map_put(&examined, hart->pc, 1);
            stands = !idle_mark_end(board, machine, runner->pulse);
        }
        goes_on = hart->stop == RUNNING && hart->cycle < runner->cycle_limit &&
                  !runner->abandoned && !is_stuck(machine);
    }
    map_finish(&examined);
    return stands;
}

static uint64_t digest_run(const struct machine *machine)
{
    const struct hart *hart = &machine->hart;
    const struct memory *memory = &machine->memory;
    struct buffer state = {0};
    buffer_put(&state, 8, hart->cycle);
    buffer_put(&state, 1, hart->exit_status);
    for (unsigned i = 0; i < X_REGISTERS; i++)
        buffer_put(&state, 4, hart->x[i]);
    for (unsigned i = 0; i < OUTPUT_STREAMS; i++)
        buffer_put(&state, 8,
                   XXH3_64bits(machine->record->output[i].bytes, machine->record->output[i].size));
    /* Databases keep the digest, so it must not depend on how the arena is laid out. */
    for (const struct region *region = memory->map->regions;
         region < memory->map->regions + memory->map->count; region++)
        buffer_put(&state, 8, XXH3_64bits(memory->bytes + region->offset, region->size));
    uint64_t digest = XXH3_64bits(state.bytes, state.size);
    buffer_finish(&state);
    return digest;
}

static struct span shown_output(struct conduct *conduct, const struct variables *variables)
{
    const struct buffer *output = &conduct->output[STANDARD_OUTPUT];
    if (!conduct->variables.size)
        return buffer_span(output);
    if (output->size)
        buffer_append(&conduct->shown, output->bytes, output->size);
    variables_print(variables, conduct->variables.bytes, &conduct->shown);
    return buffer_span(&conduct->shown);
}

static bool check_end(const struct target *target, const struct runner *runner, struct error *error)
{
    const struct machine *machine = &runner->machine;
    if (runner->abandoned || (machine->hart.stop == RUNNING && !pulse_beat(runner->pulse)))
        return interrupted(error);
    /* A handler that reports an access and fails is likely to tell of a map that is too small. */
    bool is_doubtful = machine->hart.exit_status && diagnosis_finds_bad_access(machine) &&
                       !setting_at(target->settings, "machine.memory");
    if (machine->hart.stop == STOP_EXIT && !is_doubtful)
        return true;
    diagnosis_write(machine, machine->hart.stop == RUNNING && is_stuck(machine), error);
    return false;
}

bool golden_run(struct target *target, const struct pulse *pulse, struct golden *golden,
                struct error *error)
{
    struct conduct *conduct = &target->golden;
    struct runner runner;
    for (;;) {
        runner_init(&runner, &target->board,
                    setting_integer(target->settings, "machine.max_cycles"));
        runner.pulse = pulse;
        runner.machine.record = conduct;
        if (attempt(&target->board, &runner))
            break;
        runner_finish(&runner);
        conduct_finish(conduct);
    }

    const struct hart *hart = &runner.machine.hart;
    conduct->cycles = hart->cycle;
    conduct->exit_status = hart->exit_status;
    target->cycle_limit = hang_limit(target->settings, hart->cycle);
    *golden = (struct golden){
        .cycles = hart->cycle,
        .exit_status = hart->exit_status,
        .output = {shown_output(conduct, &target->board.variables),
                   buffer_span(&conduct->output[STANDARD_ERROR])},
    };
    bool ok = check_end(target, &runner, error);
    if (ok)
        golden->digest = digest_run(&runner.machine);
    runner_finish(&runner);
    return ok;
}
