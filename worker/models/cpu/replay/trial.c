#include "worker/models/cpu/replay/trial.h"

void trial_start_golden(struct runner *runner, const struct target *target, uint64_t cycle)
{
    runner_init(runner, &target->board, target->cycle_limit);
    runner->machine.golden = &target->golden;
    runner_advance(runner, cycle);
}

void trial_init(struct trial *trial, const struct target *target,
                const struct coordinate *coordinate)
{
    *trial = (struct trial){
        .fault = fault_at(&target->faults, target->spaces[coordinate->space],
                          coordinate->class_cycle, coordinate->location, coordinate->bit),
    };
    trial->fault.cycle -= coordinate->class_cycle - coordinate->cycle;
    trial_start_golden(&trial->runner, target, 0);
    trial->runner.machine.transcript = trial->output;
    runner_advance(&trial->runner, coordinate->cycle);
}

void trial_finish(struct trial *trial)
{
    runner_finish(&trial->runner);
    for (unsigned stream = 0; stream < OUTPUT_STREAMS; stream++)
        buffer_finish(&trial->output[stream]);
}

static void strike_if_running(struct trial *trial)
{
    if (trial->runner.machine.hart.stop == RUNNING)
        fault_strike(&trial->fault, &trial->runner.machine);
}

void trial_strike(struct trial *trial)
{
    runner_advance(&trial->runner, trial->fault.cycle);
    trial->before = fault_victim_value(&trial->fault, &trial->runner.machine);
    strike_if_running(trial);
}

void trial_step(struct trial *trial)
{
    struct runner *runner = &trial->runner;
    const struct hart *hart = &runner->machine.hart;
    /* Most cycles have nothing to skip and no limit to meet, and need not be decoded again. */
    if (hart->cycle != trial->fault.cycle && hart->cycle < runner->cycle_limit)
        code_execute(&runner->code, code_at(&runner->code, hart->pc));
    else
        fault_execute(&trial->fault, &runner->machine, runner->cycle_limit);
    strike_if_running(trial);
}

void trial_advance(struct trial *trial, uint64_t cycle)
{
    struct runner *runner = &trial->runner;
    const struct hart *hart = &runner->machine.hart;
    while (hart->stop == RUNNING && hart->cycle < cycle) {
        if (fault_is_due(&trial->fault, &runner->machine) || hart->cycle >= runner->cycle_limit)
            trial_step(trial);
        else
            runner_advance(runner, cycle < runner->cycle_limit ? cycle : runner->cycle_limit);
    }
}
