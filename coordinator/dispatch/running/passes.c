#include "coordinator/dispatch/running/passes.h"

#include <stdlib.h>

enum { PASS_DRAWS = 1 << 19 };

/* One space's part in a pass. Zero is no part. */
struct portion {
    struct sample sample;
    uint32_t *covered; /* for each word, the bits that are stored or fed */
    uint64_t fresh;    /* experiments that must be run */
    uint64_t fed;      /* the draw that the next round starts at */
    uint64_t wanted;
};

static bool lacks_samples(const struct stored_space *space)
{
    return space->evidence.method != METHOD_EXHAUSTIVE && space->drawn < space->wanted;
}

struct draws passes_next_draws(uint64_t drawn, uint64_t wanted, unsigned spaces)
{
    struct draws draws = {drawn, drawn};
    while (draws.end < wanted && draws.end - draws.first < PASS_DRAWS / spaces)
        draws.end = sample_round_end(draws.end, wanted);
    return draws;
}

static bool draw_portion(struct feed *feed, unsigned index, struct portion *portion)
{
    const struct stored_space *space = &feed->recorder.spaces.items[index];
    struct draws draws =
        passes_next_draws(space->drawn, space->wanted, feed->recorder.spaces.count);
    portion->fed = draws.first;
    portion->wanted = space->wanted;
    struct sample *sample = &portion->sample;
    if (!sample_init(sample, feed->recorder.study, index, &space->evidence, draws, &feed->pulse))
        return false;
    portion->covered = allocate(sample->words.count, sizeof *portion->covered);
    if (space->run && !feed_look_up(feed, index, sample->words.items, sample->words.count,
                                    portion->covered, NULL))
        return false;
    struct word_hits hits;
    for (size_t cursor = 0; sample_next_word(sample, draws, &cursor, &hits);)
        portion->fresh += count_bits(hits.bits & ~portion->covered[hits.word]);
    return true;
}

/* Later passes are taken to need as many experiments a draw as this one. */
static void forecast(void *context, unsigned index, struct stored_space *space)
{
    const struct portion *portion = (const struct portion *)context + index;
    struct draws draws = portion->sample.draws;
    if (draws.first == draws.end)
        return;
    uint64_t classes = evidence_whole(&space->evidence).classes;
    space->planned =
        space->run + (uint64_t)((wide_count)portion->fresh * (space->wanted - draws.first) /
                                (draws.end - draws.first));
    if (space->planned > classes)
        space->planned = classes;
}

static bool feed_next_round(struct feed *feed, unsigned index, struct portion *portion)
{
    struct draws round = {portion->fed, sample_round_end(portion->fed, portion->wanted)};
    struct word_hits hits;
    for (size_t cursor = 0; sample_next_word(&portion->sample, round, &cursor, &hits);) {
        struct word word = portion->sample.words.items[hits.word];
        word.bits = hits.bits & ~portion->covered[hits.word];
        portion->covered[hits.word] |= hits.bits;
        if (word.bits && !feed_word(feed, index, &word))
            return false;
    }
    feed_round(feed, index, &portion->sample, round);
    portion->fed = round.end;
    return true;
}

static bool feed_rounds(struct feed *feed, struct portion *portions)
{
    for (bool more = true; more;) {
        more = false;
        for (unsigned i = 0; i < MOST_SPACES; i++) {
            if (portions[i].fed == portions[i].sample.draws.end)
                continue;
            if (!feed_next_round(feed, i, &portions[i]))
                return false;
            more = true;
        }
    }
    return true;
}

static bool run_pass(struct feed *feed)
{
    struct portion portions[MOST_SPACES] = {0};
    bool going = true;
    for (unsigned i = 0; going && i < feed->recorder.spaces.count; i++)
        going =
            !lacks_samples(&feed->recorder.spaces.items[i]) || draw_portion(feed, i, &portions[i]);
    going = going && feed_update_spaces(feed, forecast, portions) && feed_rounds(feed, portions) &&
            feed_drain(feed);
    feed->recorder.rounds.count = 0;
    for (unsigned i = 0; i < MOST_SPACES; i++) {
        sample_finish(&portions[i].sample);
        free(portions[i].covered);
    }
    return going;
}

static uint64_t samples_lacking(const struct stored_spaces *spaces)
{
    uint64_t lacking = 0;
    for (const struct stored_space *space = spaces->items; space < spaces->items + spaces->count;
         space++)
        lacking += lacks_samples(space) ? space->wanted - space->drawn : 0;
    return lacking;
}

bool passes_run(struct feed *feed)
{
    /* A pass that completes no round is held up by experiments that cannot be run. */
    for (uint64_t before = UINT64_MAX, lacking = 0;
         (lacking = samples_lacking(&feed->recorder.spaces)) && lacking < before;
         before = lacking) {
        if (!run_pass(feed))
            return false;
        /* The next would draw them again, and kill more workers. */
        if (leases_judged(feed->recorder.leases, VERDICT_FATAL, 0))
            break;
    }
    return true;
}
