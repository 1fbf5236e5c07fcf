#include "coordinator/dispatch/running/goals.h"

#include <math.h>
#include <stdlib.h>

#include "common/text.h"
#include "coordinator/plan/pilot.h"

/* The pilot of one space. */
struct trial {
    struct feed *feed;
    unsigned space;
    uint64_t fresh; /* experiments that are about to be fed */
    struct pilot pilot;
};

static void change_method(struct store *store, struct stored_space *space, enum method method)
{
    if (space->evidence.method == method)
        return;
    store_forget_counts(store, space);
    space->evidence.method = method;
    space->wanted = 0;
    space->planned = space->run;
}

/* A scan that stood in for a sample is decided anew, unless it is whole and so meets any margin.
 * Its words stay, and are counted again. */
static void reopen(void *context, unsigned index, struct stored_space *space)
{
    const struct recorder *recorder = context;
    const struct sampling *sampling = &recorder->study->sampling;
    (void)index;
    if (!sampling_has_margin(sampling) || space->run < evidence_whole(&space->evidence).classes)
        change_method(recorder->store, space, sampling->method);
}

static void plan_trial(void *context, unsigned index, struct stored_space *space)
{
    const struct trial *trial = context;
    if (index == trial->space)
        space->planned = space->run + trial->fresh;
}

static uint64_t count_missing(const struct word *words, size_t count, const uint32_t *stored)
{
    uint64_t missing = 0;
    for (size_t i = 0; i < count; i++)
        missing += count_bits(words[i].bits & ~stored[i]);
    return missing;
}

static bool run_missing(struct trial *trial, const struct word *words, size_t count,
                        const uint32_t *stored)
{
    bool going = feed_update_spaces(trial->feed, plan_trial, trial);
    for (size_t i = 0; going && i < count; i++) {
        struct word word = words[i];
        word.bits &= ~stored[i];
        going = !word.bits || feed_word(trial->feed, trial->space, &word);
    }
    return going && feed_drain(trial->feed);
}

static bool run_trial(void *context, const struct word *words, size_t count,
                      struct endings *endings)
{
    struct trial *trial = context;
    struct feed *feed = trial->feed;
    uint32_t *stored = allocate(count, sizeof *stored);
    bool going = feed_look_up(feed, trial->space, words, count, stored, endings);
    trial->fresh = count_missing(words, count, stored);
    if (going && trial->fresh)
        going = run_missing(trial, words, count, stored) &&
                feed_look_up(feed, trial->space, words, count, stored, endings);
    /* Without the experiments that kill their workers, there is no size for the sample. */
    if (going && count_missing(words, count, stored))
        feed->halt = HALT_FATAL;
    free(stored);
    return going && feed->halt == HALT_NONE;
}

static void keep_pilot(void *context, unsigned index, struct stored_space *space)
{
    const struct trial *trial = context;
    if (index == trial->space)
        space->pilot = trial->pilot;
}

static bool take_pilot(struct feed *feed, unsigned index)
{
    const struct study *study = feed->recorder.study;
    const struct stored_space *space = &feed->recorder.spaces.items[index];
    if (space->evidence.method == METHOD_EXHAUSTIVE ||
        !pilot_next_size(&study->sampling, &space->evidence, &space->pilot))
        return true;
    /* Each commit replaces the stored spaces. */
    struct evidence census = evidence_blank(&space->evidence);
    struct trial trial = {feed, index};
    bool ok = pilot_take(study, index, &census,
                         &(struct laboratory){run_trial, &trial, &feed->pulse}, &trial.pilot) &&
              feed_update_spaces(feed, keep_pilot, &trial);
    free(census.strata);
    return ok;
}

static void explain_margin(struct buffer *note, const struct sampling *sampling,
                           const struct stored_space *space)
{
    bool relative = sampling->relative_margin > 0;
    const char *whole = relative ? "the failure count" : "the space";
    double asked = relative ? sampling->relative_margin : sampling->margin;
    buffer_print(note, "A margin of %g%% of %s was asked for.", 100 * asked, whole);
    if (space->evidence.method == METHOD_EXHAUSTIVE) {
        buffer_print(note, " A scan of all %s classes is cheaper than that sample, and exact.",
                     text_count(evidence_whole(&space->evidence).classes).text);
        return;
    }
    if (relative && space->pilot.samples)
        buffer_print(note, " A pilot of %s draws, which are not counted, saw %s failures.",
                     text_count(space->pilot.samples).text, text_count(space->pilot.failures).text);
    if (space->capped)
        buffer_print(note, " The sample was cut short by the cap of %s (sampling.max_samples).",
                     text_count(sampling->max_samples).text);
    if (space->drawn < space->wanted)
        return;
    double reached = margin_reached(sampling, &space->evidence);
    if (isfinite(reached))
        buffer_print(note, " %s samples reached %.3g%%%s.", text_count(space->drawn).text,
                     100 * reached, reached > asked ? ", which misses it" : "");
    else
        buffer_print(note, " No sample failed, so there is only an upper bound.");
}

static void write_note(void *context, unsigned index, struct stored_space *space)
{
    const struct sampling *sampling = &((const struct recorder *)context)->study->sampling;
    (void)index;
    struct buffer note = {0};
    if (sampling_has_margin(sampling))
        explain_margin(&note, sampling, space);
    else if (space->wanted && evidence_whole(&space->evidence).classes &&
             scan_is_cheaper(&space->evidence, space->wanted))
        buffer_print(&note,
                     "A scan of all %s classes (sampling.method: exhaustive) would be exact, and "
                     "cheaper than this sample.",
                     text_count(evidence_whole(&space->evidence).classes).text);
    free(space->note);
    space->note = note.size ? copy_text(buffer_text(&note)) : NULL;
    buffer_finish(&note);
}

static void set_goal(void *context, unsigned index, struct stored_space *space)
{
    const struct recorder *recorder = context;
    struct goal goal = space->evidence.method == METHOD_EXHAUSTIVE
                           ? (struct goal){.scan = true}
                           : goal_of(&recorder->study->sampling, &space->evidence, &space->pilot);
    if (goal.scan) {
        change_method(recorder->store, space, METHOD_EXHAUSTIVE);
        space->planned = evidence_whole(&space->evidence).classes;
    }
    space->wanted = goal.samples > space->drawn ? goal.samples : space->drawn;
    space->capped = goal.capped;
    write_note(context, index, space);
}

bool goals_set(struct feed *feed)
{
    bool going = feed_update_spaces(feed, reopen, &feed->recorder);
    for (unsigned i = 0; going && i < feed->recorder.spaces.count; i++)
        going = take_pilot(feed, i);
    return going && feed_update_spaces(feed, set_goal, &feed->recorder);
}

bool goals_review(struct feed *feed)
{
    return feed_update_spaces(feed, write_note, &feed->recorder);
}
