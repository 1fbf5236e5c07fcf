#include "worker/models/cpu/fast/sweep.h"

#include <stdlib.h>

#include "worker/models/cpu/fast/convoy.h"
#include "worker/models/cpu/fast/journey.h"
#include "worker/models/cpu/fast/stuck.h"

struct sweep {
    const struct target *target;
    struct runner runner; /* on the golden path between convoys */
    struct hart reset;
    struct convoy *convoy;
    struct experiment experiments[CONVOY_SIZE];
};

struct sweep *sweep_create(const struct target *target)
{
    struct sweep *sweep = allocate(1, sizeof *sweep);
    sweep->target = target;
    runner_init(&sweep->runner, &target->board, target->cycle_limit);
    sweep->runner.machine.golden = &target->golden;
    runner_save(&sweep->runner, &sweep->reset);
    sweep->convoy = convoy_create(&sweep->runner);
    return sweep;
}

void sweep_destroy(struct sweep *sweep)
{
    if (!sweep)
        return;
    convoy_destroy(sweep->convoy);
    runner_finish(&sweep->runner);
    free(sweep);
}

/* Going back means starting over, which costs no more than one experiment. */
static void move_to(struct sweep *sweep, uint64_t cycle)
{
    if (cycle < sweep->runner.machine.hart.cycle) {
        runner_restore(&sweep->runner, &sweep->reset);
        runner_save(&sweep->runner, &sweep->reset);
    }
    runner_advance(&sweep->runner, cycle);
}

static void run_alone(struct runner *runner, const struct experiment *experiment)
{
    struct hart snapshot;
    runner_save(runner, &snapshot);
    fault_step(&experiment->fault, &runner->machine, runner->cycle_limit);
    experiment_settle(experiment, runner_conclude(runner));
    runner_restore(runner, &snapshot);
}

/* Convoys keep x registers and memory. A fault in code would leave one at its first step. */
static bool goes_in_convoys(enum space_kind space)
{
    return space == SPACE_REGISTERS || space == SPACE_RESULTS || space == SPACE_MEMORY;
}

/* The experiments are in the order of their cycles. */
static void run_experiments(struct sweep *sweep, enum space_kind space, size_t count)
{
    const struct experiment *experiments = sweep->experiments;
    if (goes_in_convoys(space)) {
        move_to(sweep, experiments[0].fault.cycle);
        journey_run(sweep->convoy, experiments, count);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        move_to(sweep, experiments[i].fault.cycle);
        run_alone(&sweep->runner, &experiments[i]);
    }
}

static int by_cycle(const void *left, const void *right)
{
    const struct word *a = *(const struct word *const *)left,
                      *b = *(const struct word *const *)right;
    return a->cycle != b->cycle ? (a->cycle > b->cycle) - (a->cycle < b->cycle) : (a > b) - (a < b);
}

bool sweep_run(struct sweep *sweep, enum space_kind space, const struct word *words, size_t count,
               struct endings *endings, const struct pulse *pulse)
{
    if (pattern_is_permanent(sweep->target->faults.pattern)) {
        for (size_t i = 0; i < count; i++)
            if (!stuck_run(sweep->target, space, &words[i], &endings[i], pulse,
                           &sweep->runner.work))
                return false;
        return true;
    }

    const struct word **order = allocate(count, sizeof(const struct word *));
    for (size_t i = 0; i < count; i++)
        order[i] = &words[i];
    qsort(order, count, sizeof(const struct word *), by_cycle);

    sweep->runner.pulse = pulse;
    sweep->runner.abandoned = false;
    size_t waiting = 0;
    for (size_t i = 0; i < count && !sweep->runner.abandoned; i++) {
        const struct word *word = order[i];
        for (uint32_t bits = word->bits; bits; bits &= bits - 1)
            sweep->experiments[waiting++] = (struct experiment){
                .fault = fault_at(&sweep->target->faults, space, word->cycle, word->location,
                                  word->first_bit + lowest_bit(bits)),
                .endings = &endings[word - words],
                .bit = lowest_bit(bits),
            };
        if (waiting && (i + 1 == count || waiting + count_bits(order[i + 1]->bits) > CONVOY_SIZE)) {
            run_experiments(sweep, space, waiting);
            waiting = 0;
        }
    }
    free(order);
    return !sweep->runner.abandoned;
}
