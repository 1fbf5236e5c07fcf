#include "coordinator/report/comparison.h"

#include <math.h>
#include <stdlib.h>

#include "common/text.h"
#include "coordinator/campaign/contrast.h"
#include "coordinator/report/document/value.h"
#include "coordinator/report/estimates.h"
#include "coordinator/report/risks.h"
#include "coordinator/store/campaigns.h"

static const char *const verdict_names[] = {"cannot tell yet", "better", "the same", "worse", NULL};

enum trend comparison_trend(const json_t *figure)
{
    return (enum trend)choice_index(verdict_names, setting_text(figure, "verdict"));
}

/* One space of both campaigns, or those that can be added up if `baseline_space` is NULL. */
struct match {
    const struct side *baseline, *hardened;
    const struct stored_space *baseline_space, *hardened_space;
    bool independent;
};

static struct estimate count_of(const struct side *side, const struct stored_space *space,
                                unsigned outcomes)
{
    return space ? estimate_count(&space->evidence, outcomes)
                 : risks_count_together(&side->spaces, outcomes);
}

static struct pair pair_of(const struct match *match, unsigned outcomes)
{
    return (struct pair){count_of(match->baseline, match->baseline_space, outcomes),
                         count_of(match->hardened, match->hardened_space, outcomes),
                         match->independent};
}

static json_t *describe_ratio(const struct match *match, unsigned outcomes)
{
    struct pair pair = pair_of(match, outcomes);
    struct ratio ratio = ratio_of(&pair);
    /* More or fewer harmless faults are neither good nor bad. */
    return json_pack("{so so so so so sb ss?}", "baseline", estimates_of_count(&pair.baseline),
                     "hardened", estimates_of_count(&pair.hardened), "ratio",
                     finite_or_null(ratio.value), "low", finite_or_null(ratio.low), "high",
                     finite_or_null(ratio.high), "exact",
                     pair.baseline.certainty == EXACT && pair.hardened.certainty == EXACT,
                     "verdict", outcomes & FAILURES ? verdict_names[ratio.trend] : NULL);
}

static json_t *describe_ratios(const struct match *match, const char *name)
{
    json_t *outcomes = json_array();
    for (unsigned outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
        json_t *row = json_pack("{ss}", "outcome", outcome_name((enum outcome)outcome));
        json_object_update_new(row, describe_ratio(match, 1U << outcome));
        json_array_append_new(outcomes, row);
    }
    return json_pack("{so so so so}", "space", text_to_json(span_of_text(name)), "failures",
                     describe_ratio(match, FAILURES), "sdc",
                     describe_ratio(match, 1U << OUTCOME_SDC), "outcomes", outcomes);
}

static json_t *samples_needed(const struct match *match, const struct pair *failures)
{
    if (ratio_of(failures).trend != TREND_UNKNOWN)
        return json_null();
    struct pair all = pair_of(match, ALL_OUTCOMES);
    return finite_or_null(ratio_samples_needed(failures, all.baseline.samples, all.hardened.samples,
                                               match->baseline_space->evidence.confidence));
}

static json_t *describe_space(const struct match *match)
{
    struct stratum before = evidence_whole(&match->baseline_space->evidence);
    struct stratum after = evidence_whole(&match->hardened_space->evidence);
    struct pair failures = pair_of(match, FAILURES);
    json_t *space = describe_ratios(match, match->baseline_space->name);
    json_object_update_new(
        space,
        json_pack("{so s{sI sI} s{sI sI} s{so so sb}}", "samples_needed",
                  samples_needed(match, &failures), "size", "baseline", (json_int_t)before.size,
                  "hardened", (json_int_t)after.size, "classes", "baseline",
                  (json_int_t)before.classes, "hardened", (json_int_t)after.classes, "coverage",
                  "baseline", finite_or_null(fault_coverage(&failures.baseline, before.size)),
                  "hardened", finite_or_null(fault_coverage(&failures.hardened, after.size)),
                  "misleads", coverage_misleads(&failures, before.size, after.size)));
    return space;
}

/* Spaces can differ in their samples, so the forecast is a factor for all of them. */
static json_t *describe_together(const struct match *all)
{
    struct pair failures = pair_of(all, FAILURES);
    double confidence = all->baseline->spaces.items[0].evidence.confidence;
    json_t *together = describe_ratios(all, together_name);
    json_object_set_new(together, "samples_factor",
                        ratio_of(&failures).trend == TREND_UNKNOWN
                            ? finite_or_null(ratio_samples_needed(&failures, 1, 1, confidence))
                            : json_null());
    return together;
}

static bool have_same_spaces(const struct side *side, const struct side *other, struct error *error)
{
    for (unsigned i = 0; i < side->spaces.count; i++)
        if (!stored_space_named(&other->spaces, side->spaces.items[i].name))
            return bad_input(error, "the fault models differ: only '%s' has the space %s",
                             setting_text(side->about, "campaign"), side->spaces.items[i].name);
    return true;
}

static void add_spaces(json_t *comparison, const struct side *baseline, const struct side *hardened)
{
    struct match all = {baseline, hardened,
                        .independent = setting_integer(baseline->about, "seed") !=
                                       setting_integer(hardened->about, "seed")};
    json_t *spaces = json_array();
    unsigned addable = 0;
    bool share_draws = false;
    for (unsigned i = 0; i < baseline->spaces.count; i++) {
        struct match match = all;
        match.baseline_space = &baseline->spaces.items[i];
        match.hardened_space = stored_space_named(&hardened->spaces, match.baseline_space->name);
        json_array_append_new(spaces, describe_space(&match));
        addable += !match.baseline_space->no_rate;
        share_draws |= !all.independent &&
                       match.baseline_space->evidence.method != METHOD_EXHAUSTIVE &&
                       match.hardened_space->evidence.method != METHOD_EXHAUSTIVE;
    }
    json_object_update_new(comparison,
                           json_pack("{sb so so?}", "shared_draws", share_draws, "spaces", spaces,
                                     "together", addable > 1 ? describe_together(&all) : NULL));
}

static json_t *describe_side(struct side *side, double confidence, struct rates rates)
{
    static const char *const keys[] = {"database",     "campaign", "uuid", "model",
                                       "state",        "method",   "seed", "golden_cycles",
                                       "memory_bytes", "version"};
    for (unsigned i = 0; i < side->spaces.count; i++)
        side->spaces.items[i].evidence.confidence = confidence;
    json_t *about = json_object();
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        json_object_set(about, keys[i], json_object_get(side->about, keys[i]));
    int state = choice_index(state_names, setting_text(about, "state"));
    json_object_set_new(about, "partial", json_boolean(state != STATE_FINISHED));
    json_object_set_new(
        about, "rates",
        risks_describe(&side->spaces, setting_integer(about, "golden_cycles"), rates));
    return about;
}

static json_t *describe_cost(const struct side *baseline, const struct side *hardened,
                             const char *key)
{
    json_int_t before = (json_int_t)setting_integer(baseline->about, key);
    json_int_t after = (json_int_t)setting_integer(hardened->about, key);
    return json_pack("{sI sI so?}", "baseline", before, "hardened", after, "ratio",
                     before ? json_real((double)after / (double)before) : NULL);
}

static void warn_of_coverage(json_t *warnings, const json_t *space)
{
    static const char *const moves[] = {
        [TREND_UNKNOWN] = "show no clear change",
        [TREND_FEWER] = "fall",
        [TREND_SAME] = "stay the same",
        [TREND_MORE] = "rise",
    };
    double before = 100 * setting_number(space, "coverage.baseline");
    double after = 100 * setting_number(space, "coverage.hardened");
    int digits = 1;
    while (digits < 12 && fabs(after - before) < pow(10, -digits))
        digits++;
    json_array_append_new(
        warnings,
        json_sprintf(
            "In %s, fault coverage %s from %.*f%% to %.*f%% while failures %s. Coverage is "
            "a share of a space that grows with time and memory: go by the counts.",
            setting_text(space, "space"), after > before ? "rises" : "falls", digits, before,
            digits, after, moves[comparison_trend(json_object_get(space, "failures"))]));
}

/* Those about the results come before those about the settings, which it takes over. */
static void add_warnings(json_t *comparison, json_t *of_settings)
{
    static const char *const sides[] = {"baseline", "hardened"};
    const json_t *spaces = json_object_get(comparison, "spaces");
    json_t *warnings = json_array();
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        const json_t *side = json_object_get(comparison, sides[i]);
        if (setting_boolean(side, "partial"))
            json_array_append_new(
                warnings, json_sprintf("The %s campaign is partial: its state is %s. Samples count "
                                       "in whole rounds, and an unfinished scan gives only bounds.",
                                       sides[i], setting_text(side, "state")));
    }
    for (size_t i = 0; i < json_array_size(spaces); i++)
        if (setting_boolean(json_array_get(spaces, i), "coverage.misleads"))
            warn_of_coverage(warnings, json_array_get(spaces, i));
    json_array_extend(warnings, of_settings);
    json_decref(of_settings);
    json_object_set_new(comparison, "warnings", warnings);
}

json_t *comparison_describe(struct side *baseline, struct side *hardened, struct rates rates,
                            struct error *error)
{
    struct rates first = rates_of(baseline->job.settings),
                 second = rates_of(hardened->job.settings);
    struct rates before = rates_or(rates, rates_or(first, second));
    struct rates after = rates_or(rates, rates_or(second, first));
    const json_t *machines[] = {setting_at(baseline->about, "machine"),
                                setting_at(hardened->about, "machine")};
    json_t *warnings = json_array();
    if (!rates_check(before, error) ||
        !campaigns_contrast(&baseline->job, &hardened->job, machines, warnings, error) ||
        !have_same_spaces(baseline, hardened, error) ||
        !have_same_spaces(hardened, baseline, error)) {
        json_decref(warnings);
        return NULL;
    }
    if (before.fit_per_bit != after.fit_per_bit || before.hertz != after.hertz)
        json_array_append_new(warnings,
                              json_string("The campaigns differ in rates. The ratios of counts "
                                          "ignore that; the failure probabilities do not."));
    if (!json_equal(setting_at(baseline->about, "golden_status"),
                    setting_at(hardened->about, "golden_status")))
        json_array_append_new(warnings, json_string("The golden runs end with different statuses, "
                                                    "so the programs may not do the same work."));
    double confidence = fmax(setting_number(baseline->about, "confidence"),
                             setting_number(hardened->about, "confidence"));
    json_t *comparison =
        json_pack("{so so sf s{so so}}", "baseline", describe_side(baseline, confidence, before),
                  "hardened", describe_side(hardened, confidence, after), "confidence", confidence,
                  "cost", "golden_cycles", describe_cost(baseline, hardened, "golden_cycles"),
                  "memory_bytes", describe_cost(baseline, hardened, "memory_bytes"));
    json_object_set(comparison, "terms", json_object_get(hardened->about, "terms"));
    add_spaces(comparison, baseline, hardened);
    add_warnings(comparison, warnings);
    return comparison;
}
