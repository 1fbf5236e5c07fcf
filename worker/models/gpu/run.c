#include "worker/models/gpu/run.h"

#include "worker/models/gpu/thread.h"

enum { CYCLES_A_BEAT = 1 << 10, HOST_CYCLES_A_BEAT = 1 << 20 };

void run_init(struct run *run, const struct gpu *gpu)
{
    target_start(&gpu->host, &run->host);
    chip_init(&run->chip, &gpu->design, &run->host, threads_execute);
}

void run_finish(struct run *run)
{
    chip_finish(&run->chip);
    machine_finish(&run->host);
}

void run_advance(struct chip *chip, uint64_t until)
{
    const struct hart *hart = &chip->host->hart;
    while (run_goes_on(chip) && hart->cycle < until) {
        if (hart->stop == STOP_LAUNCH) {
            chip_run(chip, until);
            continue;
        }
        machine_step(chip->host);
        if (hart->stop == STOP_LAUNCH)
            chip_launch(chip);
    }
}

enum ending run_ending(struct chip *chip)
{
    if (chip->host->hart.stop == STOP_LAUNCH)
        chip->host->hart.stop = STOP_HANG;
    else if (chip->host->hart.stop == RUNNING)
        machine_expire(chip->host);
    return machine_ending(chip->host);
}

static bool advance_with_pulse(struct chip *chip, uint64_t until, const struct pulse *pulse)
{
    const struct hart *hart = &chip->host->hart;
    while (run_goes_on(chip) && hart->cycle < until) {
        if (!pulse_beat(pulse))
            return false;
        run_advance(chip,
                    until - hart->cycle > CYCLES_A_BEAT ? hart->cycle + CYCLES_A_BEAT : until);
    }
    return true;
}

bool run_experiment(const struct gpu *gpu, const struct gpu_fault *fault, enum ending *ending,
                    const struct pulse *pulse)
{
    struct run run;
    run_init(&run, gpu);
    bool ok = advance_with_pulse(&run.chip, fault->cycle, pulse);
    if (ok) {
        gpu_fault_strike(fault, &run.chip);
        ok = advance_with_pulse(&run.chip, gpu->host.cycle_limit, pulse);
    }
    if (ok)
        *ending = run_ending(&run.chip);
    run_finish(&run);
    return ok;
}

static void tour_host(struct runner *runner, const struct guide *guide)
{
    struct machine *host = &runner->machine;
    if (!guide->observer) {
        runner_advance(runner, host->hart.cycle + HOST_CYCLES_A_BEAT);
        return;
    }
    for (unsigned i = 0; i < CYCLES_A_BEAT && host->hart.stop == RUNNING; i++) {
        machine_note_memory(host, host->hart.pc, 4, false);
        machine_step(host);
    }
}

static void tour_launch(struct chip *chip, struct guide *guide)
{
    if (guide->on_launch)
        guide->on_launch(guide->watcher.context);
    guide->is_dealing = true;
    chip_launch(chip);
    guide->is_dealing = false;
}

bool run_tour(const struct gpu *gpu, struct guide *guide, const struct pulse *pulse)
{
    struct runner runner;
    struct chip chip;
    runner_init(&runner, &gpu->host.board, gpu->host.cycle_limit);
    runner.machine.golden = &gpu->host.golden;
    runner.machine.observer = guide->observer;
    chip_init(&chip, &gpu->design, &runner.machine, threads_execute);
    chip.watcher = guide->watcher;
    guide->chip = &chip;
    const struct hart *hart = &runner.machine.hart;
    while (run_goes_on(&chip) && !guide->has_had_enough && pulse_beat(pulse)) {
        if (hart->stop == RUNNING) {
            tour_host(&runner, guide);
            continue;
        }
        if (!chip.is_busy)
            tour_launch(&chip, guide);
        chip_run(&chip, hart->cycle + CYCLES_A_BEAT);
        if (!chip.is_busy && guide->on_landing)
            guide->on_landing(guide->watcher.context);
    }
    bool is_whole = !run_goes_on(&chip) && !guide->has_had_enough;
    if (is_whole && guide->on_end)
        guide->on_end(guide->watcher.context);
    guide->chip = NULL;
    chip_finish(&chip);
    runner_finish(&runner);
    return is_whole;
}
