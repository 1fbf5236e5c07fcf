#include "coordinator/dispatch/running/scan.h"

#include <stdlib.h>

#include "coordinator/dispatch/running/sums.h"

struct scan {
    struct feed *feed;
    unsigned space;
    bool resumed;
    struct sums *recount; /* if set, stored words are added up again, and nothing is run */
};

static bool take_words(void *context, const struct word *words, size_t count)
{
    const struct scan *scan = context;
    uint32_t *stored = allocate(count, sizeof *stored);
    struct endings *endings = scan->recount ? allocate(count, sizeof *endings) : NULL;
    bool going =
        !scan->resumed || feed_look_up(scan->feed, scan->space, words, count, stored, endings);
    for (size_t i = 0; going && i < count; i++) {
        struct word word = words[i];
        word.bits &= endings ? stored[i] : ~stored[i];
        if (word.bits && endings)
            sums_add_scanned(scan->recount, &word, &endings[i]);
        else if (word.bits)
            going = feed_word(scan->feed, scan->space, &word);
    }
    free(stored);
    free(endings);
    return going;
}

static bool stream(struct scan *scan)
{
    const struct subject *subject = &scan->feed->recorder.study->subject;
    return subject->model->stream_classes(
        subject->target, scan->space, &(struct word_sink){take_words, scan}, &scan->feed->pulse);
}

static void write_recount(void *context, unsigned index, struct stored_space *space)
{
    const struct scan *scan = context;
    if (index == scan->space)
        sums_write(scan->recount, scan->feed->recorder.store, scan->feed->recorder.campaign, space);
}

/* Words without sums are left when a worker's results were taken back. */
static bool recount(struct feed *feed, unsigned index)
{
    const struct stored_space *space = &feed->recorder.spaces.items[index];
    struct estimate all = estimate_count(&space->evidence, ALL_OUTCOMES);
    if (!space->run || all.most - all.least < evidence_whole(&space->evidence).live)
        return true;
    struct sums sums;
    sums_init(&sums, feed->recorder.study, index, &space->evidence);
    struct scan scan = {feed, index, true, &sums};
    bool ok = stream(&scan) && feed_update_spaces(feed, write_recount, &scan);
    sums_finish(&sums);
    return ok;
}

bool scan_spaces(struct feed *feed)
{
    const struct stored_spaces *spaces = &feed->recorder.spaces;
    for (unsigned i = 0; i < spaces->count; i++) {
        const struct stored_space *space = &spaces->items[i];
        if (space->evidence.method != METHOD_EXHAUSTIVE)
            continue;
        if (!recount(feed, i) ||
            (space->run < space->planned && !stream(&(struct scan){feed, i, space->run > 0})))
            return false;
    }
    return !leases_added(feed->recorder.leases) || feed_drain(feed);
}
