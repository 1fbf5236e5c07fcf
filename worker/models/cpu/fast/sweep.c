#include "worker/models/cpu/fast/sweep.h"

#include <stdlib.h>

#include "worker/models/cpu/fast/convoy.h"
#include "worker/models/cpu/fast/journey.h"
#include "worker/models/cpu/fast/stuck.h"
#include "worker/models/techniques.h"

struct sweep {
    const struct target *target;
    struct runner runner; /* on the golden path between convoys */
    struct hart reset;
    struct solo *solo;
    struct convoy *convoy; /* or NULL */
    struct experiment experiments[CONVOY_SIZE];
};

struct sweep *sweep_create(const struct target *target)
{
    struct sweep *sweep = allocate(1, sizeof *sweep);
    sweep->target = target;
    runner_init(&sweep->runner, &target->board, target->cycle_limit);
    sweep->runner.machine.golden = &target->golden;
    runner_save(&sweep->runner, &sweep->reset);
    sweep->solo = solo_create(&sweep->runner);
    if (technique_is_on(TECHNIQUE_LANES))
        sweep->convoy = convoy_create(&sweep->runner, sweep->solo);
    return sweep;
}

void sweep_destroy(struct sweep *sweep)
{
    if (!sweep)
        return;
    convoy_destroy(sweep->convoy);
    solo_destroy(sweep->solo);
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

/* Their faults all strike in the cycle that the sweep is at. */
static void run_alone(struct sweep *sweep, const struct experiment *experiments, size_t count)
{
    solo_gather(sweep->solo, count);
    solo_scout(sweep->solo);
    for (size_t i = 0; i < count; i++) {
        solo_begin(sweep->solo);
        fault_step(&experiments[i].fault, &sweep->runner.machine, sweep->runner.cycle_limit);
        experiment_settle(&experiments[i], solo_conclude(sweep->solo));
    }
}

/* Convoys keep x registers and memory. A fault in code would leave one at its first step. */
static bool goes_in_convoys(const struct sweep *sweep, enum space_kind space,
                            const struct word *word)
{
    if (space_is_paired(&sweep->target->faults, space))
        return word->location < X_REGISTERS;
    return space == SPACE_REGISTERS || space == SPACE_RESULTS || space == SPACE_MEMORY;
}

/* The experiments are in the order of their cycles. */
static void run_experiments(struct sweep *sweep, bool together, size_t count)
{
    const struct experiment *experiments = sweep->experiments;
    if (sweep->convoy && together) {
        move_to(sweep, experiments[0].fault.cycle);
        journey_run(sweep->convoy, experiments, count);
        return;
    }
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && experiments[end].fault.cycle == experiments[first].fault.cycle)
            end++;
        move_to(sweep, experiments[first].fault.cycle);
        run_alone(sweep, &experiments[first], end - first);
    }
}

static int by_cycle(const void *left, const void *right)
{
    const struct word *a = *(const struct word *const *)left,
                      *b = *(const struct word *const *)right;
    return a->cycle != b->cycle ? (a->cycle > b->cycle) - (a->cycle < b->cycle) : (a > b) - (a < b);
}

/* Those that go in convoys, or else the others. */
static void run_words(struct sweep *sweep, enum space_kind space, const struct word *words,
                      size_t word_count, struct endings *endings, bool together)
{
    const struct word **order = allocate(word_count, sizeof(const struct word *));
    size_t count = 0, waiting = 0;
    for (size_t i = 0; i < word_count; i++)
        if (goes_in_convoys(sweep, space, &words[i]) == together)
            order[count++] = &words[i];
    qsort(order, count, sizeof(const struct word *), by_cycle);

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
            run_experiments(sweep, together, waiting);
            waiting = 0;
        }
    }
    free(order);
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

    sweep->runner.pulse = pulse;
    sweep->runner.abandoned = false;
    run_words(sweep, space, words, count, endings, true);
    run_words(sweep, space, words, count, endings, false);
    return !sweep->runner.abandoned;
}
