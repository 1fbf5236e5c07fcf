#include "worker/models/cpu/golden.h"

#include <inttypes.h>
#include <math.h>
#include <xxhash.h>

#include "worker/models/cpu/output.h"
#include "worker/models/cpu/runner.h"
#include "worker/models/riscv/isa.h"

enum { CYCLES_BETWEEN_LOOKS = 1 << 20 };

/* Whether the machine jumps to where it is, with nothing to get it out. */
static bool is_stuck(struct runner *runner)
{
    const struct instruction *instruction =
        &code_at(&runner->code, runner->machine.hart.pc)->instruction;
    return instruction->op == OP_JAL && instruction->immediate == 0;
}

static void print_place(struct buffer *text, const struct program *program, uint32_t pc)
{
    const struct symbol *function = program_function_at(program, pc);
    buffer_print(text, "pc 0x%" PRIx32, pc);
    if (function)
        buffer_print(text, " (in %s)", function->name);
}

static void print_cause(struct buffer *text, const struct machine *machine)
{
    const struct hart *hart = &machine->hart;
    const struct board *board = machine->board;
    buffer_print(text, "%s", ending_cause(hart->cause));
    const struct region *region = memory_map_region(&board->map, hart->culprit, 1, ACCESS_ANY);
    switch (hart->cause) {
    case CRASH_BAD_FETCH:
    case CRASH_BAD_LOAD:
    case CRASH_BAD_STORE:
        buffer_print(text, " at address 0x%" PRIx32, hart->culprit);
        if (region)
            buffer_print(text, ", in a region with access %s", access_names[region->access - 1]);
        else
            buffer_print(text, ", which is outside the memory map");
        break;
    case CRASH_ILLEGAL_INSTRUCTION:
        buffer_print(text, " for %s", isa_name(board->isa).text);
        break;
    case CRASH_BAD_HOST_CALL:
        buffer_print(text, " %" PRIu32, hart->culprit);
        break;
    default:
        break;
    }
}

static bool explain(struct runner *runner, struct error *error)
{
    const struct hart *hart = &runner->machine.hart;
    struct buffer text = {0}, place = {0};
    print_place(&place, &runner->machine.board->program, hart->pc);
    const char *at = buffer_text(&place);
    if (hart->stop == STOP_CRASH) {
        buffer_print(&text, "crashes at %s in cycle %" PRIu64 ": ", at, hart->cycle - 1);
        print_cause(&text, &runner->machine);
    } else if (hart->stop == STOP_DETECTED) {
        buffer_print(&text,
                     "reaches a symbol of outcomes.%s at %s, which only a fault should lead to",
                     hart->corrected ? "corrected" : "detected", at);
    } else if (hart->stop == STOP_OUTPUT_LIMIT) {
        buffer_print(&text,
                     "never ends or prints too much: it passes the limit of %d MiB of output at %s",
                     OUTPUT_LIMIT >> 20, at);
    } else if (is_stuck(runner)) {
        buffer_print(&text, "never ends: it loops for ever at %s", at);
    } else {
        buffer_print(
            &text,
            "never ends: it is at %s after %s cycles; if it needs more, raise machine.max_cycles",
            at, text_count(hart->cycle).text);
    }
    error_set(error, STATUS_BAD_INPUT, "the golden run %s", buffer_text(&text));
    buffer_finish(&text);
    buffer_finish(&place);
    return false;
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

/* hang_after x T, rounded down, with hang_after read to six decimals so that 1.1 x 10 is 11. */
static uint64_t cycle_limit(double hang_after, uint64_t cycles)
{
    const uint64_t million = 1000000;
    uint64_t millionths = (uint64_t)llround(hang_after * (double)million);
    return cycles * (millionths / million) + cycles * (millionths % million) / million;
}

bool golden_run(struct target *target, const struct pulse *pulse, struct golden *golden,
                struct error *error)
{
    struct runner runner;
    runner_init(&runner, &target->board, setting_integer(target->settings, "machine.max_cycles"));
    runner.pulse = pulse;
    runner.machine.record = &target->golden;
    const struct hart *hart = &runner.machine.hart;
    do {
        uint64_t next = hart->cycle + CYCLES_BETWEEN_LOOKS;
        runner_advance(&runner, next < runner.cycle_limit ? next : runner.cycle_limit);
    } while (hart->stop == RUNNING && hart->cycle < runner.cycle_limit && !runner.abandoned &&
             !is_stuck(&runner));

    target->golden.cycles = hart->cycle;
    target->golden.exit_status = hart->exit_status;
    target->cycle_limit =
        cycle_limit(setting_number(target->settings, "outcomes.hang_after"), hart->cycle);
    *golden = (struct golden){
        .cycles = hart->cycle,
        .exit_status = hart->exit_status,
        .output = {buffer_span(&target->golden.output[0]), buffer_span(&target->golden.output[1])},
    };
    bool ok =
        runner.abandoned ? interrupted(error) : hart->stop == STOP_EXIT || explain(&runner, error);
    if (ok)
        golden->digest = digest_run(&runner.machine);
    runner_finish(&runner);
    return ok;
}
