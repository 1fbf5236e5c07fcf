#include "worker/models/cpu/fast/stuck.h"

#include "worker/models/cpu/interpreter.h"
#include "worker/models/cpu/runner.h"

enum { CYCLES_A_LEG = 1 << 18, WORK_A_STEP = 8, WORK_OF_A_START = 1 << 12 };

/* A runner for the faults of one location, whose predecoded instructions are fitted to it. */
struct clamp {
    struct runner runner;
    struct fault fault;

    /* A stuck byte. */
    uint32_t offset;
    bool holding; /* it is put right as soon as it is written */
    void (*tell_code)(void *watcher, uint32_t offset, uint32_t size);
};

/* The write that is reported has saved the line already. */
static void on_change(void *watcher, uint32_t offset, uint32_t size)
{
    struct clamp *clamp = watcher;
    uint8_t *byte = &clamp->runner.machine.memory.bytes[clamp->offset];
    if (clamp->holding && clamp->offset - offset < size)
        *byte = (uint8_t)fault_corrupt(&clamp->fault, *byte);
    clamp->tell_code(&clamp->runner.code, offset, size);
}

static void watch_byte(struct clamp *clamp, uint32_t address)
{
    struct memory *memory = &clamp->runner.machine.memory;
    clamp->offset = memory_map_offset(memory->map, address, 1, ACCESS_ANY);
    clamp->tell_code = memory->on_change;
    memory->on_change = on_change;
    memory->watcher = clamp;
    memory_watch(memory, clamp->offset, 1);
}

/* Takes shortcuts, of which none writes a stuck register, and then one step. A step may read what
 * it has just written, so there the fault waits until the step is over. */
static void advance(struct clamp *clamp, uint64_t until)
{
    const struct fault *fault = &clamp->fault;
    struct code *code = &clamp->runner.code;
    struct machine *machine = code->machine;
    if (fault->victim != VICTIM_PC) {
        clamp->holding = true;
        interpreter_glide(code, until);
        clamp->holding = false;
    }
    if (machine->hart.cycle == until)
        return;
    struct entry *entry = code_at(code, machine->hart.pc);
    if (fault->victim == VICTIM_REGISTER && entry->instruction.rd == fault->location)
        code_forbid_shortcut(entry);
    code_execute(code, entry);
    if (machine->hart.stop == RUNNING)
        fault_strike(fault, machine);
}

static enum ending conclude(struct clamp *clamp)
{
    struct runner *runner = &clamp->runner;
    const struct hart *hart = &runner->machine.hart;
    fault_strike(&clamp->fault, &runner->machine);
    while (hart->stop == RUNNING && hart->cycle < runner->cycle_limit && !runner->abandoned) {
        uint64_t start = hart->cycle, left = runner->cycle_limit - start;
        advance(clamp, start + (left < CYCLES_A_LEG ? left : CYCLES_A_LEG));
        runner_count_work(runner, hart->cycle - start + WORK_A_STEP);
    }
    return runner_conclude(runner);
}

bool stuck_run(const struct target *target, enum space_kind space, const struct word *word,
               struct endings *endings, const struct pulse *pulse, uint64_t *work)
{
    struct clamp clamp = {0};
    struct runner *runner = &clamp.runner;
    runner_init(runner, &target->board, target->cycle_limit);
    runner->machine.golden = &target->golden;
    runner->pulse = pulse;
    runner_count_work(runner, *work + WORK_OF_A_START);
    if (space_victim(space) == VICTIM_BYTE)
        watch_byte(&clamp, (uint32_t)word->location);

    for (uint32_t bits = word->bits; bits; bits &= bits - 1) {
        unsigned bit = lowest_bit(bits);
        struct hart reset;
        runner_save(runner, &reset);
        clamp.fault = fault_at(&target->faults, space, 0, word->location, word->first_bit + bit);
        endings_set(endings, bit, conclude(&clamp));
        runner_restore(runner, &reset);
    }
    bool whole = !runner->abandoned;
    *work = runner->work;
    runner_finish(runner);
    return whole;
}
