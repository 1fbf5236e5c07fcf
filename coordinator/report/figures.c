#include "coordinator/report/figures.h"

#include <math.h>

#include "common/text.h"
#include "coordinator/report/blocks.h"
#include "coordinator/report/culprits.h"
#include "coordinator/report/document/value.h"
#include "coordinator/report/estimates.h"
#include "coordinator/report/protection/accelerator.h"
#include "coordinator/report/pvf/pvf.h"
#include "coordinator/report/register_file.h"
#include "coordinator/report/risks.h"
#include "coordinator/report/terms.h"
#include "coordinator/report/timing.h"
#include "coordinator/store/campaigns.h"
#include "coordinator/store/query.h"
#include "coordinator/store/spaces.h"

static json_t *whole(uint64_t count)
{
    return json_integer((json_int_t)count);
}

static json_t *describe_outcomes(const struct evidence *evidence)
{
    json_t *outcomes = json_array();
    for (unsigned outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
        struct estimate count = estimate_count(evidence, 1U << outcome);
        json_t *row = json_pack("{ss}", "outcome", outcome_name((enum outcome)outcome));
        json_object_update_new(row, estimates_of_count(&count));
        json_array_append_new(outcomes, row);
    }
    return outcomes;
}

static json_t *describe_space(const struct stored_space *space)
{
    const struct evidence *evidence = &space->evidence;
    struct stratum all = evidence_whole(evidence);
    struct estimate failures = estimate_count(evidence, FAILURES);
    struct estimate sdc = estimate_count(evidence, 1U << OUTCOME_SDC);
    const struct {
        const char *key;
        json_t *value;
    } members[] = {
        {"space", text_to_json(span_of_text(space->name))},
        {"size", whole(all.size)},
        {"method", json_string(method_names[evidence->method])},
        {"exact", json_boolean(failures.certainty == EXACT)},
        {"samples", whole(estimate_count(evidence, ALL_OUTCOMES).samples)},
        {"experiments", whole(space->run)},
        {"live", whole(all.live)},
        {"classes", whole(all.classes)},
        {"program_vulnerability_factor",
         finite_or_null(all.size ? (double)all.live / (double)all.size : NAN)},
        {"sdc_probability", estimates_of_share(&sdc, all.size)},
        {"failures", estimates_of_count(&failures)},
        {"outcomes", describe_outcomes(evidence)},
        {"note", space->note ? text_to_json(span_of_text(space->note)) : json_null()},
    };
    json_t *about = json_object();
    for (size_t i = 0; i < COUNT_OF(members); i++)
        json_object_set_new(about, members[i].key, members[i].value);
    return about;
}

/* Null for a campaign that asks for a count. */
static json_t *describe_precision(const struct sampling *sampling, const struct stored_space *space)
{
    if (!sampling_has_margin(sampling))
        return json_null();
    bool relative = sampling->relative_margin > 0;
    double asked = relative ? sampling->relative_margin : sampling->margin;
    double reached = margin_reached(sampling, &space->evidence);
    return json_pack("{sb sf so sb so sb so so}", "relative", relative, "asked", asked, "reached",
                     finite_or_null(reached), "met", reached <= asked, "max_samples",
                     whole(sampling->max_samples), "capped", space->capped, "pilot_samples",
                     whole(space->pilot.samples), "pilot_failures", whole(space->pilot.failures));
}

json_t *figures_of_campaign(struct store *store, int64_t campaign, struct rates rates)
{
    json_t *about = store_describe_campaign(store, campaign);
    const char *name = setting_text(about, "campaign");
    bool finished = choice_index(state_names, setting_text(about, "state")) == STATE_FINISHED;
    json_object_set_new(about, "partial", json_boolean(!finished));
    json_object_set_new(about, "inputs", store_view(store, VIEW_INPUTS, name));
    json_object_set_new(about, "progress", store_view(store, VIEW_PROGRESS, name));

    struct stored_spaces spaces = {0};
    store_load_spaces(store, campaign, &spaces);
    struct sampling sampling = sampling_of(json_object_get(about, "settings"));
    json_t *described = json_array();
    for (unsigned i = 0; i < spaces.count && store_is_sound(store); i++) {
        json_t *space = describe_space(&spaces.items[i]);
        culprits_find(space, store, name);
        json_object_set_new(space, "precision", describe_precision(&sampling, &spaces.items[i]));
        blocks_find(space, store, name);
        json_array_append_new(described, space);
    }
    json_object_set_new(about, "spaces", described);
    terms_find(about, store, campaign);
    register_file_find(about, store, &spaces);
    rates = rates_or(rates, rates_of(json_object_get(about, "settings")));
    json_object_set_new(about, "rates",
                        risks_describe(&spaces, setting_integer(about, "golden_cycles"), rates));
    timing_find(about, store, campaign);
    json_object_set_new(about, "performance_vulnerability_factor",
                        pvf_figures_of_campaign(store, campaign));
    accelerator_find(about, store, campaign, &spaces, rates);
    stored_spaces_finish(&spaces);
    return about;
}
