#include "worker/models/cpu/fast/sweep.h"

#include <stdlib.h>

#include "worker/models/cpu/fast/convoy.h"
#include "worker/models/cpu/fast/journey.h"
#include "worker/models/cpu/fast/stuck.h"
#include "worker/models/techniques.h"

enum {
    MOST_AT_ONCE = 1 << 17,          /* experiments */
    FIRST_STRETCH = 8 * CONVOY_SIZE, /* variants whose convoys halt in the same cycle */
    FIRST_REACH = 64,                /* cycles from the last of them to that halt */
    STAGE_FACTOR = 8,                /* by which both grow */
    FEWEST_TO_HALT = 2 * LANES,
};

/* A word of a lease, and where its results go. */
struct task {
    const struct word *word;
    struct endings *endings;
};

struct sweep {
    const struct target *target;
    struct runner runner; /* on the golden path between convoys */
    struct hart reset;
    struct solo *solo;
    struct convoy *convoy; /* or NULL */
    struct variants variants;
    bool halts;
};

struct sweep *sweep_create(const struct target *target)
{
    struct sweep *sweep = allocate(1, sizeof *sweep);
    sweep->target = target;
    runner_init(&sweep->runner, &target->board, target->cycle_limit);
    sweep->runner.machine.golden = &target->golden;
    runner_save(&sweep->runner, &sweep->reset);
    sweep->solo = solo_create(&sweep->runner);
    sweep->halts = technique_is_on(TECHNIQUE_STAGES);
    if (technique_is_on(TECHNIQUE_LANES))
        sweep->convoy = convoy_create(&sweep->runner, sweep->solo, &sweep->variants);
    return sweep;
}

void sweep_destroy(struct sweep *sweep)
{
    if (!sweep)
        return;
    convoy_destroy(sweep->convoy);
    variants_finish(&sweep->variants);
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

static struct fault fault_of(const struct sweep *sweep, enum space_kind space,
                             const struct word *word, unsigned bit)
{
    return fault_at(&sweep->target->faults, space, word->cycle, word->location,
                    word->first_bit + bit);
}

/* The words are all of one cycle. */
static void run_alone(struct sweep *sweep, enum space_kind space, const struct task *tasks,
                      size_t count)
{
    size_t runs = 0;
    for (size_t i = 0; i < count; i++)
        runs += count_bits(tasks[i].word->bits);
    move_to(sweep, fault_of(sweep, space, tasks->word, lowest_bit(tasks->word->bits)).cycle);
    solo_gather(sweep->solo, runs);
    solo_scout(sweep->solo);
    for (const struct task *task = tasks; task < tasks + count; task++)
        for (uint32_t bits = task->word->bits; bits; bits &= bits - 1) {
            struct fault fault = fault_of(sweep, space, task->word, lowest_bit(bits));
            solo_begin(sweep->solo);
            fault_step(&fault, &sweep->runner.machine, sweep->runner.cycle_limit);
            endings_set(task->endings, lowest_bit(bits), solo_conclude(sweep->solo));
        }
}

static struct patch patch_of(const struct sweep *sweep, const struct fault *fault)
{
    if (fault->victim == VICTIM_REGISTER)
        return (struct patch){fault->location, (uint32_t)fault->keep, (uint32_t)fault->flip};
    uint32_t offset = memory_map_offset(&sweep->target->board.map, fault->location, 1, ACCESS_ANY),
             shift = 8 * (offset % 4);
    return (struct patch){offset & ~3U, ~((uint32_t)(uint8_t)~fault->keep << shift),
                          (uint32_t)(uint8_t)fault->flip << shift};
}

/* Sends off the variants from `first` on, in convoys. Those that halt become the next stage's. */
static void run_stage(struct sweep *sweep, size_t first, size_t stretch, uint64_t reach)
{
    const struct variants *variants = &sweep->variants;
    size_t count = variants->all.count - first;
    for (size_t done = 0; done < count && !sweep->runner.abandoned; done += CONVOY_SIZE) {
        size_t end = (done / stretch + 1) * stretch;
        uint64_t last = variants->all.items[first + (end < count ? end : count) - 1].cycle;
        move_to(sweep, variants->all.items[first + done].cycle);
        journey_run(sweep->convoy, (uint32_t)(first + done),
                    (uint32_t)(count - done < CONVOY_SIZE ? count - done : CONVOY_SIZE),
                    sweep->halts && count >= FEWEST_TO_HALT ? last + reach : NO_HALT);
    }
}

static void run_stages(struct sweep *sweep)
{
    size_t stretch = FIRST_STRETCH;
    uint64_t reach = FIRST_REACH;
    for (size_t first = 0, end = sweep->variants.all.count; first < end;
         first = end, end = sweep->variants.all.count) {
        run_stage(sweep, first, stretch, reach);
        stretch *= stretch < MOST_AT_ONCE ? STAGE_FACTOR : 1;
        reach = reach < sweep->target->golden.cycles / STAGE_FACTOR ? reach * STAGE_FACTOR
                                                                    : sweep->target->golden.cycles;
    }
    variants_conclude(&sweep->variants);
}

static void run_together(struct sweep *sweep, enum space_kind space, const struct task *tasks,
                         size_t count)
{
    variants_clear(&sweep->variants);
    for (const struct task *task = tasks; task < tasks + count; task++)
        for (uint32_t bits = task->word->bits; bits; bits &= bits - 1) {
            struct fault fault = fault_of(sweep, space, task->word, lowest_bit(bits));
            variants_add(&sweep->variants, fault.cycle, patch_of(sweep, &fault));
        }
    run_stages(sweep);
    const struct variant *variant = sweep->variants.all.items;
    for (const struct task *task = tasks; task < tasks + count; task++)
        for (uint32_t bits = task->word->bits; bits; bits &= bits - 1)
            endings_set(task->endings, lowest_bit(bits), (enum ending)variant++->fate);
}

/* Convoys keep x registers and memory. A fault in code would leave one at its first step. */
static bool goes_in_convoys(const struct sweep *sweep, enum space_kind space,
                            const struct word *word)
{
    if (!sweep->convoy)
        return false;
    if (space_is_paired(&sweep->target->faults, space))
        return word->location < X_REGISTERS;
    return space == SPACE_REGISTERS || space == SPACE_RESULTS || space == SPACE_MEMORY;
}

static int by_cycle(const void *left, const void *right)
{
    const struct word *a = ((const struct task *)left)->word,
                      *b = ((const struct task *)right)->word;
    return a->cycle != b->cycle ? (a->cycle > b->cycle) - (a->cycle < b->cycle) : (a > b) - (a < b);
}

/* Those that go in convoys, or else the others. */
static void run_words(struct sweep *sweep, enum space_kind space, const struct word *words,
                      size_t word_count, struct endings *endings, bool together)
{
    struct task *tasks = allocate(word_count, sizeof *tasks);
    size_t count = 0;
    for (size_t i = 0; i < word_count; i++)
        if (words[i].bits && goes_in_convoys(sweep, space, &words[i]) == together)
            tasks[count++] = (struct task){&words[i], &endings[i]};
    qsort(tasks, count, sizeof *tasks, by_cycle);

    for (size_t first = 0, end = 0; first < count && !sweep->runner.abandoned; first = end) {
        if (together) {
            for (size_t experiments = 0; end < count && experiments < MOST_AT_ONCE; end++)
                experiments += count_bits(tasks[end].word->bits);
            run_together(sweep, space, &tasks[first], end - first);
        } else {
            while (end < count && tasks[end].word->cycle == tasks[first].word->cycle)
                end++;
            run_alone(sweep, space, &tasks[first], end - first);
        }
    }
    free(tasks);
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
