#include "worker/models/cpu/runner.h"

#include "worker/models/cpu/interpreter.h"

enum { WORK_A_BEAT = 1 << 22, WORK_OF_A_RUN = 100 };

void runner_init(struct runner *runner, const struct board *board, uint64_t cycle_limit)
{
    *runner = (struct runner){.cycle_limit = cycle_limit};
    machine_init(&runner->machine, board);
    code_init(&runner->code, &runner->machine);
}

void runner_finish(struct runner *runner)
{
    code_finish(&runner->code);
    machine_finish(&runner->machine);
}

void runner_count_work(struct runner *runner, uint64_t cycles)
{
    runner->work += cycles;
    if (runner->work >= WORK_A_BEAT && !runner->abandoned) {
        runner->work = 0;
        runner->abandoned = !pulse_beat(runner->pulse);
    }
}

void runner_advance(struct runner *runner, uint64_t cycle)
{
    const struct hart *hart = &runner->machine.hart;
    while (hart->stop == RUNNING && hart->cycle < cycle && !runner->abandoned) {
        uint64_t start = hart->cycle;
        interpreter_run(&runner->code, cycle - start < WORK_A_BEAT ? cycle : start + WORK_A_BEAT);
        runner_count_work(runner, hart->cycle - start + WORK_OF_A_RUN);
    }
}

enum ending runner_conclude(struct runner *runner)
{
    runner_advance(runner, runner->cycle_limit);
    if (runner->machine.hart.stop == RUNNING)
        machine_expire(&runner->machine);
    return machine_ending(&runner->machine);
}
