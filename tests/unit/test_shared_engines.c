/* Usage: test_shared_engines CAMPAIGN. The fast engine runs full leases of every space, and the
 * plain engine repeats a seeded sample of their experiments. */
#include <inttypes.h>
#include <unistd.h>

#include "common/protocol.h"
#include "coordinator/campaign/campaign.h"
#include "tests/support/check.h"
#include "tests/support/dice.h"
#include "tests/support/rig.h"

enum { SKIPPED = 77, MOST_CHECKS = 2000 };

/* For each space, in cycles, were every experiment as long as the golden run. */
static const uint64_t FAST_WORK = 10000000000, PLAIN_WORK = 30000000;

static const char *path;

/* A lease as a scan gives them, of neighbours, or as a sample does, of single bits far apart. */
struct draw {
    struct dice *dice;
    size_t size;
    bool scattered;
    uint64_t seen, first; /* words; a scan's lease starts at the second */
    word_list words;
};

static unsigned any_bit(struct dice *dice, uint32_t bits)
{
    for (unsigned skipped = dice_roll(dice, count_bits(bits)); skipped; skipped--)
        bits &= bits - 1;
    return lowest_bit(bits);
}

/* Scattered words are a reservoir sample. */
static bool take(void *context, const struct word *words, size_t count)
{
    struct draw *draw = context;
    for (const struct word *word = words; word < words + count; word++, draw->seen++) {
        if (draw->seen < draw->first)
            continue;
        if (draw->words.count < draw->size) {
            *LIST_ADD(draw->words) = *word;
        } else if (draw->scattered) {
            size_t at = dice_roll(draw->dice, draw->seen + 1);
            if (at < draw->size)
                draw->words.items[at] = *word;
        }
    }
    return draw->scattered || draw->words.count < draw->size;
}

static uint64_t within(uint64_t value, uint64_t least, uint64_t most)
{
    return value < least ? least : value > most ? most : value;
}

/* Rare endings are the telling ones, so the sample takes each ending in turn. */
static void check_lease(struct rig *rig, unsigned space, struct draw *draw)
{
    const word_list *lease = &draw->words;
    struct endings *fast = rig_run(rig, ENGINE_FAST, space, lease->items, lease->count);
    word_list by_ending[ENDING_COUNT] = {0};
    for (size_t i = 0; i < lease->count; i++)
        for (uint32_t bits = lease->items[i].bits; bits; bits &= bits - 1) {
            struct word *single = LIST_ADD(by_ending[endings_get(&fast[i], lowest_bit(bits))]);
            *single = lease->items[i];
            single->bits = bits & -bits;
        }
    uint64_t checks = within(PLAIN_WORK / rig->subject.golden.cycles, 6, MOST_CHECKS);
    for (unsigned ending = 0; lease->count && checks; ending = (ending + 1) % ENDING_COUNT) {
        if (!by_ending[ending].count)
            continue;
        const struct word *word =
            &by_ending[ending].items[dice_roll(draw->dice, by_ending[ending].count)];
        struct endings *plain = rig_run(rig, ENGINE_PLAIN, space, word, 1);
        unsigned bit = lowest_bit(word->bits);
        if (endings_get(plain, bit) != ending)
            give_up("%s, cycle %" PRIu64 ", location 0x%" PRIx64 ", bit %u: ending %u, not %d",
                    rig->survey.spaces[space].name, word->cycle, word->location, bit, ending,
                    endings_get(plain, bit));
        free(plain);
        checks--;
    }
    for (unsigned ending = 0; ending < ENDING_COUNT; ending++)
        free(by_ending[ending].items);
    free(fast);
}

static void check_space(struct rig *rig, unsigned space)
{
    const struct subject *subject = &rig->subject;
    struct dice dice = {space};
    uint64_t experiments = FAST_WORK / subject->golden.cycles;
    struct draw sample = {&dice, within(experiments, 1, PROTOCOL_LEASE_WORDS), true};
    assert_true(subject->model->stream_classes(subject->target, space,
                                               &(struct word_sink){take, &sample}, NULL));
    for (struct word *word = sample.words.items; word < sample.words.items + sample.words.count;
         word++)
        word->bits = 1U << any_bit(&dice, word->bits);
    check_lease(rig, space, &sample);

    struct draw scan = {&dice, within(experiments / WORD_BITS, 1, PROTOCOL_LEASE_WORDS)};
    scan.first = sample.seen > scan.size ? dice_roll(&dice, sample.seen - scan.size) : 0;
    subject->model->stream_classes(subject->target, space, &(struct word_sink){take, &scan}, NULL);
    assert_int_equal(scan.words.count, sample.seen < scan.size ? sample.seen : scan.size);
    check_lease(rig, space, &scan);
    free(sample.words.items);
    free(scan.words.items);
}

static void engines_agree_in_every_space(void **state)
{
    (void)state;
    static const char *const overrides[] = {
        "faults.spaces=[registers, memory, results, pc, code, skip]", NULL};
    struct rig rig = {0};
    if (!campaign_load(&rig.job, path, overrides, &rig.error) ||
        !subject_init(&rig.subject, &rig.job, NULL, &rig.error) ||
        !rig.subject.model->survey(rig.subject.target, NULL, &rig.survey, &rig.error))
        give_up("%s", rig.error.text);
    for (unsigned space = 0; space < rig.survey.space_count; space++)
        check_space(&rig, space);
    rig_finish(&rig);
}

int main(int count, char **words)
{
    if (count != 2) {
        fprintf(stderr, "Usage: test_shared_engines CAMPAIGN\n");
        return 2;
    }
    path = words[1];
    const struct CMUnitTest tests[] = {cmocka_unit_test(engines_agree_in_every_space)};
    return access(path, R_OK) == 0 ? cmocka_run_group_tests(tests, NULL, NULL) : SKIPPED;
}
