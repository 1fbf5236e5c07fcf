#include "worker/models/cpu/runner.h"

#include "worker/models/cpu/interpreter.h"
#include "worker/models/cpu/native/native.h"

enum { WORK_A_BEAT = 1 << 22, WORK_OF_A_RUN = 100, CYCLES_BEFORE_NATIVE = 1 << 16 };

void runner_init(struct runner *runner, const struct board *board, uint64_t cycle_limit)
{
    *runner = (struct runner){.cycle_limit = cycle_limit};
    machine_init(&runner->machine, board);
    code_init(&runner->code, &runner->machine);
}

void runner_finish(struct runner *runner)
{
    native_destroy(runner->native);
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

static void interpret(struct runner *runner, uint64_t until)
{
    const struct hart *hart = &runner->machine.hart;
    uint64_t start = hart->cycle;
    bool young = runner->interpreted < CYCLES_BEFORE_NATIVE;
    interpreter_run(&runner->code, young && until - start > CYCLES_BEFORE_NATIVE
                                       ? start + CYCLES_BEFORE_NATIVE
                                       : until);
    runner->interpreted += hart->cycle - start;
    if (young && runner->interpreted >= CYCLES_BEFORE_NATIVE)
        runner->native = native_create(&runner->code);
}

static void run(struct runner *runner, uint64_t cycle, bool exact)
{
    const struct hart *hart = &runner->machine.hart;
    for (bool near = false;
         hart->stop == RUNNING && hart->cycle < cycle && !near && !runner->abandoned;) {
        uint64_t start = hart->cycle,
                 until = cycle - start < WORK_A_BEAT ? cycle : start + WORK_A_BEAT;
        near = runner->native && !exact && until == cycle;
        if (runner->native)
            native_run(runner->native, until, !near);
        else
            interpret(runner, until);
        runner_count_work(runner, hart->cycle - start + WORK_OF_A_RUN);
    }
}

void runner_advance(struct runner *runner, uint64_t cycle)
{
    run(runner, cycle, true);
}

void runner_approach(struct runner *runner, uint64_t cycle)
{
    run(runner, cycle, false);
}

enum ending runner_conclude(struct runner *runner)
{
    runner_advance(runner, runner->cycle_limit);
    if (runner->machine.hart.stop == RUNNING)
        machine_expire(&runner->machine);
    return machine_ending(&runner->machine);
}
