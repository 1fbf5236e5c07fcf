#include "worker/models/gpu/fast/relay.h"

#include <stdlib.h>

#include "worker/models/gpu/fast/ripple.h"
#include "worker/models/gpu/fast/rows.h"
#include "worker/models/gpu/run.h"
#include "worker/models/techniques.h"

enum {
    MOST_BATONS = 1 << 18,
    MOST_STAINS = 1 << 22,
    CYCLES_AT_ONCE = 1 << 12,
    WORK_OF_A_CYCLE = 32, /* of the chip, in cycles of the host */
    WORK_OF_A_RIPPLE = 1024,
};

/* An experiment that goes on from the start of a cycle. */
struct baton {
    uint64_t cycle;
    size_t first_stain, stain_count;
    bool is_unstruck; /* it starts with its fault, and has no stains */
    size_t word;
    unsigned bit;
};

/* How the golden launch that the sweep is in ends: the lines that it writes on its way there. */
struct landing {
    uint64_t cycle; /* 0 if it is not known */
    LIST(struct saved_line) lines;
    struct map written;
};

struct relay {
    const struct gpu *gpu;
    struct ripple *ripple; /* NULL for a run that is too long to trace */
    bool has_tried_trace, merges;
    LIST(struct baton) batons;
    stain_list stains;

    struct runner runner;
    struct hart reset;
    struct chip golden, faulty; /* both with the runner as their host */
    struct landing landing;
};

static executor *widest_executor(void)
{
#ifdef __x86_64__
    executor *const executors[] = {rows_execute_portable, rows_execute_avx2, rows_execute_avx512};
    return executors[widest_vectors()];
#else
    return rows_execute_portable;
#endif
}

struct relay *relay_create(const struct gpu *gpu)
{
    struct relay *relay = allocate(1, sizeof *relay);
    relay->gpu = gpu;
    relay->has_tried_trace = !technique_is_on(TECHNIQUE_RIPPLES);
    relay->merges = technique_is_on(TECHNIQUE_MERGING);
    runner_init(&relay->runner, &gpu->host.board, gpu->host.cycle_limit);
    relay->runner.machine.golden = &gpu->host.golden;
    runner_save(&relay->runner, &relay->reset);
    chip_init(&relay->golden, &gpu->design, &relay->runner.machine, widest_executor());
    chip_init(&relay->faulty, &gpu->design, &relay->runner.machine, widest_executor());
    return relay;
}

void relay_destroy(struct relay *relay)
{
    if (!relay)
        return;
    ripple_destroy(relay->ripple);
    chip_finish(&relay->golden);
    chip_finish(&relay->faulty);
    runner_finish(&relay->runner);
    map_finish(&relay->landing.written);
    free(relay->landing.lines.items);
    free(relay->batons.items);
    free(relay->stains.items);
    free(relay);
}

/* Runs the launch that is under way, if there is one, up to this cycle at most. */
static void fly(struct runner *runner, struct chip *chip, uint64_t until)
{
    const struct hart *hart = &runner->machine.hart;
    while (hart->stop == STOP_LAUNCH && hart->cycle < until && !runner->abandoned) {
        uint64_t start = hart->cycle;
        chip_run(chip, until - start > CYCLES_AT_ONCE ? start + CYCLES_AT_ONCE : until);
        runner_count_work(runner, WORK_OF_A_CYCLE * (hart->cycle - start));
    }
}

static void advance(struct runner *runner, struct chip *chip, uint64_t until)
{
    const struct hart *hart = &runner->machine.hart;
    while (run_goes_on(chip) && hart->cycle < until && !runner->abandoned) {
        fly(runner, chip, until);
        runner_advance(runner, until);
        if (hart->stop == STOP_LAUNCH && !chip->is_busy)
            chip_launch(chip);
    }
}

static void rewind_sweep(struct relay *relay)
{
    runner_restore(&relay->runner, &relay->reset);
    runner_save(&relay->runner, &relay->reset);
    chip_abandon(&relay->golden);
    relay->landing.cycle = 0;
}

static void learn_landing(struct relay *relay)
{
    struct landing *landing = &relay->landing;
    const struct machine *host = &relay->runner.machine;
    struct hart snapshot;
    runner_save(&relay->runner, &snapshot);
    chip_copy(&relay->faulty, &relay->golden);
    fly(&relay->runner, &relay->faulty, NEVER);
    map_finish(&landing->written);
    landing->written = (struct map){0};
    landing->lines.count = 0;
    landing->cycle = host->hart.cycle;
    size_t count = 0;
    const struct saved_line *written = memory_lines_written(&host->memory, &count);
    for (size_t i = 0; i < count; i++) {
        struct saved_line *line = LIST_ADD(landing->lines);
        line->line = written[i].line;
        memcpy(line->bytes, memory_line(&host->memory, line->line), LINE_SIZE);
        map_put(&landing->written, line->line, 1);
    }
    runner_restore(&relay->runner, &snapshot);
}

static bool holds(const struct memory *memory, const struct saved_line *line)
{
    return memcmp(memory_line(memory, line->line), line->bytes, LINE_SIZE) == 0;
}

/* A launch leaves nothing behind but memory and the time that it took. */
static bool has_landed_golden(const struct relay *relay)
{
    const struct landing *landing = &relay->landing;
    const struct machine *host = &relay->runner.machine;
    if (host->hart.stop != RUNNING || host->hart.cycle != landing->cycle)
        return false;
    for (size_t i = 0; i < landing->lines.count; i++)
        if (!holds(&host->memory, &landing->lines.items[i]))
            return false;
    size_t count = 0;
    const struct saved_line *written = memory_lines_written(&host->memory, &count);
    for (size_t i = 0; i < count; i++)
        if (!map_get(&landing->written, written[i].line) && !holds(&host->memory, &written[i]))
            return false;
    return true;
}

static enum ending conclude(struct relay *relay)
{
    struct runner *runner = &relay->runner;
    fly(runner, &relay->faulty, runner->cycle_limit);
    if (relay->golden.is_busy && has_landed_golden(relay))
        return runner->machine.hart.corrected ? ENDING_CORRECTED : ENDING_MASKED;
    advance(runner, &relay->faulty, runner->cycle_limit);
    return run_ending(&relay->faulty);
}

static enum ending carry(struct relay *relay, const struct baton *baton,
                         const struct gpu_fault *fault)
{
    struct runner *runner = &relay->runner;
    struct chip *chip = &relay->faulty;
    if (runner->machine.hart.cycle > baton->cycle)
        rewind_sweep(relay);
    advance(runner, &relay->golden, baton->cycle);
    if (relay->golden.is_busy && relay->landing.cycle <= baton->cycle)
        learn_landing(relay);
    if (runner->abandoned)
        return ENDING_MASKED;
    struct hart snapshot;
    runner_save(runner, &snapshot);
    chip_copy(chip, &relay->golden);
    if (baton->is_unstruck)
        gpu_fault_strike(fault, chip);
    for (size_t i = 0; i < baton->stain_count; i++) {
        const struct stain *stain = &relay->stains.items[baton->first_stain + i];
        chip_set(chip, stain->cell, chip_get(chip, stain->cell) ^ stain->bits);
    }
    enum ending ending = conclude(relay);
    runner_restore(runner, &snapshot);
    return ending;
}

static int by_state(const void *left, const void *right, void *stains)
{
    const struct baton *a = left, *b = right;
    const struct stain *items = stains;
    if (a->cycle != b->cycle)
        return a->cycle < b->cycle ? -1 : 1;
    if (a->stain_count != b->stain_count)
        return a->stain_count < b->stain_count ? -1 : 1;
    return a->stain_count ? memcmp(&items[a->first_stain], &items[b->first_stain],
                                   a->stain_count * sizeof *items)
                          : 0;
}

static struct gpu_fault fault_of(const struct relay *relay, enum gpu_space space,
                                 const struct word *word, unsigned bit)
{
    return (struct gpu_fault){relay->gpu, space, word->cycle, word->location,
                              word->first_bit + bit};
}

static void carry_all(struct relay *relay, enum gpu_space space, const struct word *words,
                      struct endings *endings)
{
    struct baton *batons = relay->batons.items;
    if (relay->batons.count)
        qsort_r(batons, relay->batons.count, sizeof *batons, by_state, relay->stains.items);
    enum ending ending = ENDING_MASKED;
    for (size_t i = 0; i < relay->batons.count && !relay->runner.abandoned; i++) {
        const struct baton *baton = &batons[i];
        struct gpu_fault fault = fault_of(relay, space, &words[baton->word], baton->bit);
        if (!i || !relay->merges || !baton->stain_count ||
            by_state(baton - 1, baton, relay->stains.items))
            ending = carry(relay, baton, &fault);
        endings_set(&endings[baton->word], baton->bit, ending);
    }
    relay->batons.count = relay->stains.count = 0;
}

static void begin(struct relay *relay, const struct gpu_fault *fault, struct baton baton,
                  struct endings *endings)
{
    enum ending ending = ENDING_MASKED;
    baton.cycle = fault->cycle;
    baton.first_stain = relay->stains.count;
    enum ripple_end end =
        relay->ripple ? ripple_follow(relay->ripple, fault, &ending, &baton.cycle, &relay->stains)
                      : RIPPLE_DECLINED;
    baton.stain_count = relay->stains.count - baton.first_stain;
    baton.is_unstruck = end == RIPPLE_DECLINED;
    if (end == RIPPLE_JUDGED)
        endings_set(endings, baton.bit, ending);
    else
        *LIST_ADD(relay->batons) = baton;
    runner_count_work(&relay->runner, WORK_OF_A_RIPPLE);
}

bool relay_run(struct relay *relay, enum gpu_space space, const struct word *words, size_t count,
               struct endings *endings, const struct pulse *pulse)
{
    struct runner *runner = &relay->runner;
    if (!relay->has_tried_trace) {
        struct trace *trace = trace_create(relay->gpu, pulse);
        if (!trace && !pulse_beat(pulse))
            return false;
        relay->ripple = trace ? ripple_create(&relay->gpu->design, trace) : NULL;
        relay->has_tried_trace = true;
    }
    if (runner->abandoned)
        rewind_sweep(relay);
    runner->pulse = pulse;
    runner->abandoned = false;
    for (size_t i = 0; i < count && !runner->abandoned; i++) {
        for (uint32_t bits = words[i].bits; bits; bits &= bits - 1) {
            struct gpu_fault fault = fault_of(relay, space, &words[i], lowest_bit(bits));
            begin(relay, &fault, (struct baton){.word = i, .bit = lowest_bit(bits)}, &endings[i]);
        }
        if (relay->batons.count >= MOST_BATONS || relay->stains.count >= MOST_STAINS)
            carry_all(relay, space, words, endings);
    }
    carry_all(relay, space, words, endings);
    return !runner->abandoned;
}
