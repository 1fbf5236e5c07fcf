#include "worker/models/gpu/golden.h"

#include <stdlib.h>

#include "worker/models/cpu/golden.h"
#include "worker/models/gpu/thread.h"

enum { CYCLES_A_BEAT = 1 << 12 };

struct attendant {
    struct chip chip;
    const struct pulse *pulse;
    uint64_t most_cycles;
    struct error trouble;
};

static void print_access(struct buffer *text, const struct chip *chip, uint32_t address)
{
    const struct design *design = chip->design;
    const uint32_t half = (STACK_TOP - SHARED_START) / 2;
    const struct region *region = memory_map_region(&design->board->map, address, 1, ACCESS_ANY);
    if (address - SHARED_START < half)
        buffer_print(text, ", beyond the %u bytes of shared memory that the launch asks for",
                     chip->launch.shared_bytes);
    else if (STACK_TOP - 1 - address < half)
        buffer_print(text, ", beyond the thread's stack of %u bytes; raise machine.thread_stack",
                     design->stack_bytes);
    else if (region)
        buffer_print(text, ", in a region with access %s", access_names[region->access - 1]);
    else
        buffer_print(text, ", which is outside the memory map");
}

static void print_crash(struct buffer *text, const struct chip *chip)
{
    const struct hart *hart = &chip->host->hart;
    buffer_print(text, "%s", ending_cause(hart->cause));
    if (hart->cause == CRASH_ILLEGAL_INSTRUCTION)
        buffer_print(text, " for threads, which run %s", isa_name(chip->design->listing.isa).text);
    else if (hart->cause == CRASH_ENVIRONMENT_CALL || hart->cause == CRASH_BREAKPOINT)
        buffer_print(text, "; a thread cannot print, launch or make any other host call");
    else
        buffer_print(text, " at address 0x%x", hart->culprit);
    if (hart->cause == CRASH_BAD_LOAD || hart->cause == CRASH_BAD_STORE)
        print_access(text, chip, hart->culprit);
}

static void print_culprit(struct buffer *text, const struct chip *chip)
{
    const struct hart *hart = &chip->host->hart;
    const struct symbol *function =
        program_function_at(&chip->design->board->program, chip->culprit_pc);
    buffer_print(text, "thread %u of block %u, at pc 0x%x",
                 chip->culprit->first_thread + chip->culprit_lane, chip->culprit->block,
                 chip->culprit_pc);
    if (function)
        buffer_print(text, " (in %s)", function->name);
    buffer_print(text, ": ");
    if (hart->stop == STOP_CRASH)
        print_crash(text, chip);
    else if (hart->stop == STOP_HANG)
        buffer_print(text, "its barrier can never complete, as threads of the block have returned");
    else
        buffer_print(text, "it reaches a symbol of outcomes.%s, which only a fault should lead to",
                     hart->corrected ? "corrected" : "detected");
}

static void diagnose(const struct chip *chip, struct error *error)
{
    const struct hart *hart = &chip->host->hart;
    char *kernel = kernel_name(chip->design, chip->launch.kernel);
    struct buffer text = {0};
    if (!chip->is_busy) {
        buffer_print(&text, "makes a bad launch of %s: %s", kernel, chip->refusal.text);
    } else if (!chip->culprit) {
        buffer_print(&text,
                     "never ends: it is in the kernel %s after %s cycles; if it needs more, raise "
                     "machine.max_cycles",
                     kernel, text_count(hart->cycle).text);
    } else {
        buffer_print(&text, "%s in the kernel %s: ",
                     hart->stop == STOP_CRASH  ? "crashes"
                     : hart->stop == STOP_HANG ? "hangs"
                                               : "stops",
                     kernel);
        print_culprit(&text, chip);
    }
    error_set(error, STATUS_BAD_INPUT, "the golden run %s", buffer_text(&text));
    buffer_finish(&text);
    free(kernel);
}

/* The cycle of the call itself is counted when this returns, but comes before the kernel's. */
static void attend(void *context, struct machine *host)
{
    struct attendant *attendant = context;
    struct chip *chip = &attendant->chip;
    struct hart *hart = &host->hart;
    chip->host = host;
    hart->cycle++;
    chip_launch(chip);
    bool goes_on = true;
    while (hart->stop == STOP_LAUNCH && hart->cycle < attendant->most_cycles && goes_on) {
        uint64_t left = attendant->most_cycles - hart->cycle;
        chip_run(chip, hart->cycle + (left < CYCLES_A_BEAT ? left : CYCLES_A_BEAT));
        goes_on = pulse_beat(attendant->pulse);
    }
    if (!goes_on) {
        hart->stop = STOP_HANG;
        error_set(&attendant->trouble, STATUS_INTERRUPTED, "interrupted");
    } else if (hart->stop != RUNNING) {
        diagnose(chip, &attendant->trouble);
    }
    hart->cycle--;
}

bool gpu_golden_run(struct gpu *gpu, const struct pulse *pulse, struct golden *golden,
                    struct error *error)
{
    struct attendant attendant = {
        .pulse = pulse, .most_cycles = setting_integer(gpu->host.settings, "machine.max_cycles")};
    chip_init(&attendant.chip, &gpu->design, NULL, threads_execute);
    struct coprocessor *coprocessor = &gpu->host.board.coprocessor;
    *coprocessor = (struct coprocessor){true, attend, &attendant};
    bool ok = golden_run(&gpu->host, pulse, golden, error);
    *coprocessor = (struct coprocessor){true};
    chip_finish(&attendant.chip);
    if (!attendant.trouble.status)
        return ok;
    *error = attendant.trouble;
    return false;
}
