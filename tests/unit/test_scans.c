/* Properties of scans of random programs: neither pruning nor the fast engine changes an ending.
 * An argument multiplies the number of programs. */
#include <assert.h>
#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#include "tests/support/definition.h"
#include "tests/support/dice.h"
#include "worker/models/cpu/plain.h"
#include "worker/models/cpu/spaces/coordinate.h"

enum { PATTERNS = PATTERN_STUCK_AT_1 + 1 };

static uint64_t effort = 1;

struct trial {
    struct definition definition;
    struct buffer source;
    struct rig rig;
    struct dice dice;
    enum space_kind kind;
    enum rig_space space; /* its position in the survey */
    unsigned outcomes;    /* a bit for each that came up in the comparisons */
};

struct series {
    uint64_t programs;
    unsigned snippets, repeats;
    bool every_pattern; /* in turn; else single bits */
};

/* Each pattern meets the same kinds of program. */
static struct definition define(const struct series *series, uint64_t seed)
{
    static const struct recipe kinds[] = {
        {.isa = "rv32im"},
        {.isa = "rv32imac_zicsr", .interrupts = true},
        {.isa = "rv32imafdc_zicsr_zifencei"},
        {.isa = "rv32imf_zicsr", .interrupts = true, .exceptions = true},
        {.isa = "rv32ec"},
    };
    enum pattern pattern = series->every_pattern ? seed % PATTERNS : PATTERN_SINGLE_BIT;
    uint64_t kind = series->every_pattern ? seed / PATTERNS : seed;
    const struct recipe *machine = &kinds[kind % COUNT_OF(kinds)];
    struct recipe recipe = {
        .seed = seed,
        .isa = machine->isa,
        .interrupts = machine->interrupts,
        .exceptions = machine->exceptions,
        .snippets = series->snippets,
        .repeats = series->repeats,
        .window = kind % 2 && !pattern_is_permanent(pattern),
        .patches_code = kind % 3 == 2,
    };
    return (struct definition){recipe, pattern, .selective = kind % 4 >= 2};
}

/* Checks a property in every space of many programs, and that the programs were not too tame. */
static void for_all(void (*check)(struct trial *), struct series series)
{
    unsigned outcomes = 0;
    for (uint64_t seed = 0; seed < series.programs * effort; seed++) {
        struct trial trial = {define(&series, seed), .dice = {~seed}};
        json_t *keys = generate_program(&trial.definition.recipe, &trial.source);
        definition_add_keys(&trial.definition, keys);
        rig_init(&trial.rig, buffer_text(&trial.source), keys);
        for (trial.kind = 0; trial.kind < SPACE_KIND_COUNT; trial.kind++)
            if (definition_has_space(&trial.definition, trial.kind)) {
                check(&trial);
                trial.space++;
            }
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
    fail_msg("seed %" PRIu64 ", %s, %s, cycle %" PRIu64 ", location 0x%" PRIx64
             ", bit %u: ending %d, not %d",
             trial->definition.recipe.seed, space_names[trial->kind],
             pattern_names[trial->definition.pattern], word->cycle, word->location,
             word->first_bit + bit, endings_get(actual, bit), endings_get(expected, bit));
}

/* Every coordinate of a space, and what the pruned scan says of it. */
struct unfolding {
    word_list words; /* for each moment in turn */
    struct verdict {
        struct endings endings;
        uint32_t bits; /* that lie in a class */
        uint64_t last_cycle, weight;
    } * verdicts;
};

/* Raw sampling needs every word to have a stretch of the space to itself. */
static void check_tiling(const word_list *classes, uint64_t size)
{
    bool *taken = allocate(size, sizeof *taken);
    for (const struct word *word = classes->items; word < classes->items + classes->count; word++) {
        uint64_t length = word->weight * count_bits(word->bits);
        assert_in_range(word->offset + length, word->offset + 1, size);
        assert_null(memchr(taken + word->offset, true, length));
        memset(taken + word->offset, true, length);
    }
    free(taken);
}

static void unfold_class(struct unfolding *all, const struct word *class, unsigned faults,
                         struct endings endings)
{
    assert(faults && all->words.items);
    unsigned parts = (faults + WORD_BITS - 1) / WORD_BITS;
    uint64_t first = (class->offset - class->first_bit * class->weight) / faults;
    for (uint64_t moment = first; moment < first + class->weight; moment++) {
        size_t at = moment * parts + class->first_bit / WORD_BITS;
        assert_in_range(at, 0, all->words.count - 1);
        assert_int_equal(all->words.items[at].location, class->location);
        assert_int_equal(class->bits & ~all->words.items[at].bits, 0);
        assert_int_equal(all->words.items[at].cycle == class->cycle,
                         moment + 1 == first + class->weight);
        all->verdicts[at] = (struct verdict){endings, class->bits, class->cycle, class->weight};
    }
}

static struct unfolding unfold(struct trial *trial)
{
    struct unfolding all = {0};
    unsigned faults = definition_faults(&trial->definition, trial->kind);
    word_list moments = definition_moments(&trial->definition, &trial->rig, trial->kind);
    assert_int_equal(trial->rig.survey.spaces[trial->space].size, moments.count * faults);
    for (size_t i = 0; i < moments.count; i++)
        for (unsigned bit = 0; bit < faults; bit += WORD_BITS)
            *LIST_ADD(all.words) = (struct word){moments.items[i].cycle, moments.items[i].location,
                                                 (uint32_t)(low_bits(faults) >> bit), bit};
    all.verdicts = allocate(all.words.count, sizeof *all.verdicts);

    word_list classes = rig_classes(&trial->rig, trial->space);
    check_tiling(&classes, moments.count * faults);
    struct endings *endings =
        rig_run(&trial->rig, ENGINE_FAST, trial->space, classes.items, classes.count);
    for (size_t i = 0; i < classes.count; i++)
        unfold_class(&all, &classes.items[i], faults, endings[i]);
    free(endings);
    free(classes.items);
    free(moments.items);
    return all;
}

static void endings_of_fault(struct trial *trial, const struct fault *fault, unsigned bit,
                             struct endings *endings)
{
    enum ending ending = ENDING_MASKED;
    assert_true(plain_run(trial->rig.subject.target, fault, &ending, NULL));
    endings_set(endings, bit, ending);
}

/* A coordinate has the value of its class, which no engine can be told. The plain one is slow, so
 * each location and cycle gets one of the values. */
static struct endings *scan_random_values(struct trial *trial, struct unfolding *all)
{
    const struct target *target = trial->rig.subject.target;
    struct endings *endings = allocate(all->words.count, sizeof *endings);
    for (size_t i = 0; i < all->words.count; i++) {
        struct word *word = &all->words.items[i];
        unsigned bit = dice_roll(&trial->dice, RANDOM_VALUES);
        uint64_t last = all->verdicts[i].bits ? all->verdicts[i].last_cycle : word->cycle;
        struct fault fault = fault_at(&target->faults, trial->kind, last, word->location, bit);
        fault.cycle -= last - word->cycle;
        word->bits = 1U << bit;
        endings_of_fault(trial, &fault, bit, &endings[i]);
    }
    return endings;
}

/* The plain engine is slow, so it serves the first program only. */
static void check_pruning(struct trial *trial)
{
    enum engine_kind engine = trial->definition.recipe.seed == 0 ? ENGINE_PLAIN : ENGINE_FAST;
    struct unfolding all = unfold(trial);
    struct endings *scanned =
        trial->definition.pattern == PATTERN_RANDOM
            ? scan_random_values(trial, &all)
            : rig_run(&trial->rig, engine, trial->space, all.words.items, all.words.count);
    for (size_t i = 0; i < all.words.count; i++)
        expect_endings(trial, &all.words.items[i], &scanned[i], &all.verdicts[i].endings);
    free(scanned);
    free(all.words.items);
    free(all.verdicts);
}

static void check_coordinates(struct trial *trial)
{
    enum { DRAWS = 40 };
    struct unfolding all = unfold(trial);
    for (unsigned draw = 0; all.words.count && draw < DRAWS; draw++) {
        size_t at = dice_roll(&trial->dice, all.words.count);
        struct word word = all.words.items[at];
        const struct verdict *verdict = &all.verdicts[at];
        unsigned bit = dice_roll(&trial->dice, count_bits(word.bits));
        word.bits = 1U << bit;
        struct finding finding;
        if (!coordinate_find(trial->rig.subject.target, trial->kind, word.cycle, word.location,
                             word.first_bit + bit, NULL, &finding, &trial->rig.error))
            fail_msg("%s", trial->rig.error.text);
        assert_int_equal(finding.weight, verdict->bits & word.bits ? verdict->weight : 0);
        assert_int_equal(finding.last_cycle, finding.weight ? verdict->last_cycle : word.cycle);
        struct endings endings = {0};
        endings_of_fault(trial, &finding.fault, bit, &endings);
        expect_endings(trial, &word, &endings, &verdict->endings);
    }
    free(all.words.items);
    free(all.verdicts);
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
    while (classes.count && engine_run(rig->engines[ENGINE_FAST], trial->space, classes.items,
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
    for_all(check_pruning, (struct series){12, 18});
}

static void pruned_scan_equals_scan_of_every_coordinate_under_every_pattern(void **state)
{
    (void)state;
    for_all(check_pruning, (struct series){5 * PATTERNS, 12, .every_pattern = true});
}

static void any_cycle_of_a_class_names_that_class(void **state)
{
    (void)state;
    for_all(check_coordinates, (struct series){5 * PATTERNS, 18, .every_pattern = true});
}

static void fast_engine_equals_plain_engine(void **state)
{
    (void)state;
    for_all(check_engines, (struct series){10 * PATTERNS, 18, .every_pattern = true});
}

static void engines_agree_on_samples_of_long_programs(void **state)
{
    (void)state;
    for_all(check_engines_on_samples, (struct series){5 * PATTERNS, 36, 15, true});
}

static void batches_order_repeats_and_bits_do_not_matter(void **state)
{
    (void)state;
    for_all(check_batches, (struct series){3 * PATTERNS, 45, 1, true});
}

static void giving_up_leaves_the_engine_sound(void **state)
{
    (void)state;
    for_all(check_engines_after_giving_up, (struct series){PATTERNS, 45, 1, true});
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
        cmocka_unit_test(pruned_scan_equals_scan_of_every_coordinate_under_every_pattern),
        cmocka_unit_test(any_cycle_of_a_class_names_that_class),
        cmocka_unit_test(fast_engine_equals_plain_engine),
        cmocka_unit_test(engines_agree_on_samples_of_long_programs),
        cmocka_unit_test(batches_order_repeats_and_bits_do_not_matter),
        cmocka_unit_test(engines_agree_when_a_fault_fills_memory),
        cmocka_unit_test(giving_up_leaves_the_engine_sound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
