/* The fast engine equals the plain one on programs that are long enough for all its techniques, and
 * with each of them switched off. An argument multiplies the number of programs. */
#include <inttypes.h>

#include "tests/support/check.h"
#include "tests/support/definition.h"
#include "tests/support/dice.h"
#include "tests/support/spy.h"
#include "worker/models/cpu/native/translation.h"

enum { STRETCH = 100, SCATTERED = 30, PLAIN_EXPERIMENTS = 60 };

static uint64_t effort = 1;

/* The first has everything on, and the last nothing. */
static const char *const switches[] = {
    "",
    "avx512",
    "avx2",
    "translation",
    "lanes,stages",
    "stages",
    "merging",
    "proofs",
    "translation,lanes,stages,merging,proofs",
};

enum { SETTINGS = COUNT_OF(switches) };

struct trial {
    struct definition definition;
    struct buffer source;
    struct rig rig;
    struct dice dice;
    struct engine *engines[SETTINGS];
    struct spy *seen; /* for each setting */
};

/* Neighbours as in a scan, which fill convoys and merge, and strangers as in a sample. */
static word_list draw_lease(struct trial *trial, const word_list *classes, unsigned strangers)
{
    word_list lease = {0};
    for (unsigned i = 0; i <= strangers; i++) {
        size_t first = dice_roll(&trial->dice, classes->count);
        for (size_t at = first; at < first + (i ? 1 : STRETCH) && at < classes->count; at++)
            *LIST_ADD(lease) = classes->items[at];
    }
    return lease;
}

static struct endings *run_setting(struct trial *trial, unsigned setting, unsigned space,
                                   const word_list *lease)
{
    const struct subject *subject = &trial->rig.subject;
    setenv("UPSET_WITHOUT", switches[setting], true);
    spy = trial->seen[setting];
    if (!trial->engines[setting])
        trial->engines[setting] = engine_create(subject, ENGINE_FAST);
    struct endings *endings = allocate(lease->count, sizeof *endings);
    assert_true(
        engine_run(trial->engines[setting], space, lease->items, lease->count, endings, NULL));
    trial->seen[setting] = spy;
    unsetenv("UPSET_WITHOUT");
    return endings;
}

static void expect_plain_ending(struct trial *trial, unsigned space, struct word word, unsigned bit,
                                const struct endings *endings, unsigned setting)
{
    word.bits = 1U << bit;
    struct endings *plain = rig_run(&trial->rig, ENGINE_PLAIN, space, &word, 1);
    enum ending expected = endings_get(plain, bit);
    free(plain);
    if (endings_get(endings, bit) != expected)
        give_up("%sseed %" PRIu64 ", without '%s', %s, cycle %" PRIu64 ", location 0x%" PRIx64
                ", bit %u: ending %d, not %d",
                buffer_text(&trial->source), trial->definition.recipe.seed, switches[setting],
                trial->rig.survey.spaces[space].name, word.cycle, word.location,
                word.first_bit + bit, endings_get(endings, bit), expected);
}

/* The plain engine is slow. It judges a sample, and every experiment on which settings disagree. */
static void check_lease(struct trial *trial, unsigned space, const word_list *lease)
{
    struct endings *first = run_setting(trial, 0, space, lease);
    for (unsigned setting = 1; setting < SETTINGS; setting++) {
        struct endings *other = run_setting(trial, setting, space, lease);
        for (size_t i = 0; i < lease->count; i++) {
            uint32_t bits = endings_differ(&first[i], &other[i]);
            if (!bits)
                continue;
            expect_plain_ending(trial, space, lease->items[i], lowest_bit(bits), &first[i], 0);
            expect_plain_ending(trial, space, lease->items[i], lowest_bit(bits), &other[i],
                                setting);
        }
        free(other);
    }
    for (unsigned left = PLAIN_EXPERIMENTS; left;) {
        size_t at = dice_roll(&trial->dice, lease->count);
        unsigned bit = dice_roll(&trial->dice, WORD_BITS);
        if (lease->items[at].bits >> bit & 1) {
            expect_plain_ending(trial, space, lease->items[at], bit, &first[at], 0);
            left--;
        }
    }
    free(first);
}

static void check_program(uint64_t seed, struct spy *seen)
{
    static const enum pattern patterns[] = {PATTERN_SINGLE_BIT, PATTERN_SINGLE_BIT, PATTERN_RANDOM,
                                            PATTERN_BYTE_BURST, PATTERN_DOUBLE_BIT};
    struct trial trial = {
        {recipe_of_kind(seed), patterns[seed % COUNT_OF(patterns)]}, .dice = {~seed}, .seen = seen};
    trial.definition.recipe.snippets = 36;
    trial.definition.recipe.repeats = 8;
    json_t *keys = generate_program(&trial.definition.recipe, &trial.source);
    definition_add_keys(&trial.definition, keys);
    rig_init(&trial.rig, buffer_text(&trial.source), keys);
    for (unsigned space = 0; space < trial.rig.survey.space_count; space++) {
        word_list classes = rig_classes(&trial.rig, space);
        for (unsigned strangers = 0; classes.count && strangers <= SCATTERED;
             strangers += SCATTERED) {
            word_list lease = draw_lease(&trial, &classes, strangers);
            check_lease(&trial, space, &lease);
            free(lease.items);
        }
        free(classes.items);
    }
    for (unsigned setting = 0; setting < SETTINGS; setting++)
        engine_destroy(trial.engines[setting]);
    rig_finish(&trial.rig);
    buffer_finish(&trial.source);
}

static void expect_use(const char *off, const char *technique, uint64_t uses, uint64_t least)
{
    if (strstr(off, technique) ? uses > 0 : uses < least)
        give_up("without '%s', %s served %" PRIu64 " times", off, technique, uses);
}

static void no_technique_changes_an_ending(void **state)
{
    (void)state;
    struct spy seen[SETTINGS] = {0};
    for (uint64_t seed = 0; seed < RECIPE_KINDS * effort; seed++)
        check_program(seed, seen);
    for (unsigned setting = 0; setting < SETTINGS; setting++) {
        spy = seen[setting];
        expect_use(switches[setting], "translation", spy.translated_cycles,
                   translation_is_possible() ? 1000000 : 0);
        expect_use(switches[setting], "lanes", spy.journeys, RECIPE_KINDS);
        expect_use(switches[setting], "stages", spy.shared_variants, 1000);
        expect_use(switches[setting], "merging", spy_merges(), 1000);
        expect_use(switches[setting], "proofs", spy.proofs, 20);
    }
}

int main(int argc, char **argv)
{
    if (argc > 1)
        effort = strtoull(argv[1], NULL, 10);
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_technique_changes_an_ending)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
