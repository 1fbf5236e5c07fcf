/* Properties of scans of random programs: neither pruning nor the fast engine changes an ending.
 * An argument multiplies the number of programs. */
#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#include "tests/support/dice.h"
#include "tests/support/generator.h"
#include "tests/support/rig.h"
#include "worker/models/cpu/machine.h"

static uint64_t effort = 1;

struct trial {
    struct recipe recipe;
    struct buffer source;
    struct rig rig;
    struct dice dice;
    enum rig_space space;
    unsigned outcomes; /* a bit for each that came up in the comparisons */
};

/* Checks a property in every space of many programs, and that the programs were not too tame. */
static void for_all(void (*check)(struct trial *), uint64_t programs, unsigned snippets,
                    unsigned repeats)
{
    unsigned outcomes = 0;
    for (uint64_t seed = 0; seed < programs * effort; seed++) {
        struct trial trial = {.dice = {~seed}};
        trial.recipe = (struct recipe){
            .seed = seed,
            .isa = seed % 7 == 6 ? "rv32i" : "rv32im",
            .snippets = snippets,
            .repeats = repeats,
            .window = seed % 2,
            .patches_code = seed % 3 == 2,
        };
        json_t *keys = generate_program(&trial.recipe, &trial.source);
        rig_init(&trial.rig, buffer_text(&trial.source), keys);
        for (trial.space = 0; trial.space < RIG_SPACES; trial.space++)
            check(&trial);
        outcomes |= trial.outcomes;
        rig_finish(&trial.rig);
        buffer_finish(&trial.source);
    }
    assert_int_equal(outcomes | 1U << OUTCOME_TOLERABLE, low_bits(OUTCOME_COUNT));
}

static void expect_endings(struct trial *trial, const struct word *word,
                           const struct endings *expected, const struct endings *actual)
{
    for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
        trial->outcomes |= (unsigned)(endings_with(expected, word->bits, outcome) != 0) << outcome;
    uint32_t wrong = endings_differ(expected, actual) & word->bits;
    if (!wrong)
        return;
    unsigned bit = lowest_bit(wrong);
    fputs(buffer_text(&trial->source), stderr);
    fail_msg("seed %" PRIu64 ", %s, cycle %" PRIu64 ", location 0x%" PRIx64
             ", bit %u: ending %d, not %d",
             trial->recipe.seed, trial->rig.survey.spaces[trial->space].name, word->cycle,
             word->location, bit, endings_get(actual, bit), endings_get(expected, bit));
}

/* What the definitions of the spaces need to know, found without the model's own analysis. */
struct trace {
    LIST(struct word) steps; /* in the window; the location is the register written */
    LIST(uint32_t) bytes;    /* in order, and as often as they were accessed */
};

static void note_bytes(void *context, uint32_t address, uint32_t size, bool write)
{
    struct trace *trace = context;
    (void)write;
    for (uint32_t i = 0; i < size; i++)
        *LIST_ADD(trace->bytes) = address + i;
}

static void ignore_register(void *context, unsigned number, bool write)
{
    (void)context, (void)number, (void)write;
}

static int ascending(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static void step_through(struct machine *machine, bool window, struct trace *trace)
{
    const struct hart *hart = &machine->hart;
    uint32_t begin = program_symbol(&machine->board->program, "begin")->address;
    uint32_t end = program_symbol(&machine->board->program, "end")->address;
    bool opened = !window, closed = false;
    while (hart->stop == RUNNING) {
        opened |= hart->pc == begin;
        closed |= window && hart->pc == end;
        if (opened && !closed)
            *LIST_ADD(trace->steps) =
                (struct word){hart->cycle, machine_fetch(machine, hart->pc).rd};
        machine_step(machine);
    }
}

static struct trace trace_golden_run(struct trial *trial)
{
    struct trace trace = {0};
    struct board board = {0};
    struct machine machine;
    assert_true(board_init(&board, &trial->rig.job, &trial->rig.error));
    machine_init(&machine, &board);
    machine.golden = &(struct conduct){0};
    machine.observer = &(struct observer){note_bytes, ignore_register, &trace};
    step_through(&machine, trial->recipe.window, &trace);
    if (trace.bytes.count)
        qsort(trace.bytes.items, trace.bytes.count, sizeof(uint32_t), ascending);
    machine_finish(&machine);
    board_finish(&board);
    return trace;
}

static void add_every_cycle(word_list *words, const struct trace *trace, uint32_t location,
                            uint32_t bits)
{
    for (size_t i = 0; i < trace->steps.count; i++)
        *LIST_ADD(*words) = (struct word){trace->steps.items[i].cycle, location, bits};
}

/* A word for each location and cycle of the space, in the order of its raw numbering. */
static word_list every_coordinate(struct trial *trial)
{
    struct trace trace = trace_golden_run(trial);
    word_list words = {0};
    for (uint32_t i = 1; trial->space == RIG_REGISTERS && i < X_REGISTERS; i++)
        add_every_cycle(&words, &trace, i, UINT32_MAX);
    for (size_t i = 0; trial->space == RIG_MEMORY && i < trace.bytes.count; i++)
        if (i == 0 || trace.bytes.items[i] != trace.bytes.items[i - 1])
            add_every_cycle(&words, &trace, trace.bytes.items[i], UINT8_MAX);
    for (size_t i = 0; trial->space == RIG_RESULTS && i < trace.steps.count; i++) {
        const struct word *step = &trace.steps.items[i];
        if (step->location)
            *LIST_ADD(words) = (struct word){step->cycle, step->location, UINT32_MAX};
    }
    if (trial->space == RIG_PC)
        add_every_cycle(&words, &trace, 0, UINT32_MAX);
    free(trace.steps.items);
    free(trace.bytes.items);
    return words;
}

/* What the pruned scan says of each of `all`, which no two classes may share. */
static struct endings *unfold_classes(struct trial *trial, const word_list *all)
{
    word_list classes = rig_classes(&trial->rig, trial->space);
    struct endings *endings =
        rig_run(&trial->rig, ENGINE_FAST, trial->space, classes.items, classes.count);
    struct endings *unfolded = allocate(all->count, sizeof *unfolded);
    bool *taken = allocate(all->count, sizeof *taken);
    for (size_t i = 0; i < classes.count; i++) {
        const struct word *class = &classes.items[i];
        uint64_t first = class->offset / count_bits(class->bits), end = first + class->weight;
        assert_in_range(end, first + 1, all->count);
        for (uint64_t at = first; at < end && at < all->count; at++) {
            assert_false(taken[at]);
            assert_int_equal(all->items[at].location, class->location);
            assert_int_equal(all->items[at].bits, class->bits);
            assert_int_equal(all->items[at].cycle + (end - 1 - at), class->cycle);
            taken[at] = true;
            unfolded[at] = endings[i];
        }
    }
    free(taken);
    free(endings);
    free(classes.items);
    return unfolded;
}

/* The plain engine is slow, so it serves the first programs only: one of each kind. */
static void check_pruning(struct trial *trial)
{
    enum engine_kind engine = trial->recipe.seed < 3 ? ENGINE_PLAIN : ENGINE_FAST;
    word_list all = every_coordinate(trial);
    struct endings *pruned = unfold_classes(trial, &all);
    struct endings *scanned = rig_run(&trial->rig, engine, trial->space, all.items, all.count);
    uint64_t size = 0;
    for (size_t i = 0; i < all.count; i++) {
        expect_endings(trial, &all.items[i], &scanned[i], &pruned[i]);
        size += count_bits(all.items[i].bits);
    }
    assert_int_equal(trial->rig.survey.spaces[trial->space].size, size);
    free(scanned);
    free(pruned);
    free(all.items);
}

static void compare_engines(struct trial *trial, const struct word *words, size_t count)
{
    struct endings *plain = rig_run(&trial->rig, ENGINE_PLAIN, trial->space, words, count);
    struct endings *fast = rig_run(&trial->rig, ENGINE_FAST, trial->space, words, count);
    for (size_t i = 0; i < count; i++)
        expect_endings(trial, &words[i], &plain[i], &fast[i]);
    free(plain);
    free(fast);
}

static void check_engines(struct trial *trial)
{
    word_list classes = rig_classes(&trial->rig, trial->space);
    compare_engines(trial, classes.items, classes.count);
    free(classes.items);
}

/* One of the words, with about one bit in 2^thinning; it may have none left. */
static struct word draw_word(struct trial *trial, const word_list *words, unsigned thinning,
                             size_t *index)
{
    *index = dice_roll(&trial->dice, words->count);
    struct word word = words->items[*index];
    while (thinning--)
        word.bits &= dice_bits(&trial->dice);
    return word;
}

/* Few lanes that are far apart, as in a sampled campaign. */
static void check_engines_on_samples(struct trial *trial)
{
    word_list classes = rig_classes(&trial->rig, trial->space);
    struct word batch[32];
    for (size_t count = 1, index = 0; classes.count && count <= COUNT_OF(batch); count *= 2) {
        for (size_t i = 0; i < count; i++)
            batch[i] = draw_word(trial, &classes, 3, &index);
        compare_engines(trial, batch, count);
    }
    free(classes.items);
}

static void check_batches(struct trial *trial)
{
    enum { BATCHES = 12, LARGEST_BATCH = 200 };
    word_list classes = rig_classes(&trial->rig, trial->space);
    struct endings *whole =
        rig_run(&trial->rig, ENGINE_FAST, trial->space, classes.items, classes.count);
    for (unsigned round = 0; classes.count && round < BATCHES; round++) {
        struct word batch[LARGEST_BATCH];
        size_t origins[LARGEST_BATCH], count = dice_roll(&trial->dice, LARGEST_BATCH);
        for (size_t i = 0; i < count; i++)
            batch[i] = draw_word(trial, &classes, round % 4, &origins[i]);
        struct endings *endings = rig_run(&trial->rig, ENGINE_FAST, trial->space, batch, count);
        for (size_t i = 0; i < count; i++) {
            expect_endings(trial, &batch[i], &whole[origins[i]], &endings[i]);
            assert_int_equal(endings_differ(&endings[i], &(struct endings){0}) & ~batch[i].bits, 0);
        }
        free(endings);
    }
    free(whole);
    free(classes.items);
}

static bool give_up(void *context)
{
    (void)context;
    return false;
}

/* A worker whose lease is revoked keeps its engine. */
static void check_engines_after_giving_up(struct trial *trial)
{
    struct rig *rig = &trial->rig;
    word_list classes = rig_classes(rig, trial->space);
    struct endings *before = rig_run(rig, ENGINE_FAST, trial->space, classes.items, classes.count);
    struct endings *ignored = allocate(classes.count, sizeof *ignored);
    while (classes.count &&
           rig->subject.model->run_words(rig->engines[ENGINE_FAST], trial->space, classes.items,
                                         classes.count, ignored, &(struct pulse){give_up}))
        memset(ignored, 0, classes.count * sizeof *ignored);
    struct endings *after = rig_run(rig, ENGINE_FAST, trial->space, classes.items, classes.count);
    for (size_t i = 0; i < classes.count; i++)
        expect_endings(trial, &classes.items[i], &before[i], &after[i]);
    free(before);
    free(ignored);
    free(after);
    free(classes.items);
}

static void pruned_scan_equals_scan_of_every_coordinate(void **state)
{
    (void)state;
    for_all(check_pruning, 72, 18, 0);
}

static void fast_engine_equals_plain_engine(void **state)
{
    (void)state;
    for_all(check_engines, 48, 18, 0);
}

static void engines_agree_on_samples_of_long_programs(void **state)
{
    (void)state;
    for_all(check_engines_on_samples, 24, 36, 15);
}

static void batches_order_repeats_and_bits_do_not_matter(void **state)
{
    (void)state;
    for_all(check_batches, 18, 45, 1);
}

static void giving_up_leaves_the_engine_sound(void **state)
{
    (void)state;
    for_all(check_engines_after_giving_up, 6, 45, 1);
}

/* A flip in t0 spreads to more words than a convoy keeps, and only its low byte is looked at. */
static void engines_agree_when_a_fault_fills_memory(void **state)
{
    (void)state;
    enum { T0 = 5 };
    struct rig rig;
    rig_init(
        &rig,
        "lui t1, 0x40; lui t2, 0x90; fill: sw t0, 0(t1); addi t1, t1, 4; bne t1, t2, fill\n"
        "lui t1, 0x40; lw a0, 0(t1); addi a7, zero, 93; ecall",
        rig_keys("{'machine': {'memory': [{'start': 65536, 'size': 524288, 'access': 'rwx'}]}}"));
    struct word word = {.location = T0, .bits = 0x3c0};
    for (enum engine_kind engine = ENGINE_FAST; engine <= ENGINE_PLAIN; engine++) {
        struct endings *endings = rig_run(&rig, engine, RIG_REGISTERS, &word, 1);
        assert_int_equal(endings_with(endings, word.bits, OUTCOME_DETECTED), 0x0c0);
        assert_int_equal(endings_with(endings, word.bits, OUTCOME_MASKED), 0x300);
        free(endings);
    }
    rig_finish(&rig);
}

int main(int argc, char **argv)
{
    if (argc > 1)
        effort = strtoull(argv[1], NULL, 10);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pruned_scan_equals_scan_of_every_coordinate),
        cmocka_unit_test(fast_engine_equals_plain_engine),
        cmocka_unit_test(engines_agree_on_samples_of_long_programs),
        cmocka_unit_test(batches_order_repeats_and_bits_do_not_matter),
        cmocka_unit_test(engines_agree_when_a_fault_fills_memory),
        cmocka_unit_test(giving_up_leaves_the_engine_sound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
