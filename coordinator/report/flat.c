#include "coordinator/report/flat.h"

#include "common/setting.h"

/* All failures together have columns and no row, so that a space's rows add up to its size. */
static const struct column columns[] = {
    {"campaign.campaign", "campaign"},
    {"space.space", "space"},
    {"space.size", "size"},
    {"count.outcome", "outcome"},
    {"count.samples", "samples"},
    {"count.estimate", "estimate"},
    {"count.low", "low"},
    {"count.high", "high"},
    {"count.standard_error", "standard_error"},
    {"failure", "failure"},
    {"space.failures.estimate", "space_failures"},
    {"space.failures.low", "space_failures_low"},
    {"space.failures.high", "space_failures_high"},
    {"space.method", "method"},
    {"campaign.confidence", "confidence"},
    {"space.exact", "exact"},
    {"campaign.partial", "partial"},
    {"risk.failure_probability.estimate", "space_failure_probability"},
    {"risk.failure_probability.low", "space_failure_probability_low"},
    {"risk.failure_probability.high", "space_failure_probability_high"},
    {"risk.failure_rate.estimate", "space_failure_rate"},
    {"risk.failure_rate.low", "space_failure_rate_low"},
    {"risk.failure_rate.high", "space_failure_rate_high"},
    {"risk.mttf_hours.estimate", "space_mttf_hours"},
    {"risk.mttf_hours.low", "space_mttf_hours_low"},
    {"risk.mttf_hours.high", "space_mttf_hours_high"},
    {"risk.two_faults", "space_two_faults"},
    {"accelerator.sdc_rate.estimate", "space_sdc_rate"},
    {"accelerator.sdc_rate.low", "space_sdc_rate_low"},
    {"accelerator.sdc_rate.high", "space_sdc_rate_high"},
    {"accelerator.sdc_per_inference.estimate", "space_sdc_per_inference"},
    {"accelerator.sdc_per_inference.low", "space_sdc_per_inference_low"},
    {"accelerator.sdc_per_inference.high", "space_sdc_per_inference_high"},
    {0},
};

/* NULL without rates, or where they have no meaning. */
static json_t *risk_of(const json_t *campaign, const json_t *space)
{
    const json_t *risks = setting_at(campaign, "rates.spaces");
    for (size_t i = 0; i < json_array_size(risks); i++)
        if (json_equal(json_object_get(json_array_get(risks, i), "space"),
                       json_object_get(space, "space")))
            return json_array_get(risks, i);
    return NULL;
}

static void add_space(json_t *rows, json_t *campaign, json_t *space)
{
    json_t *accelerator = json_object_get(campaign, "accelerator");
    if (!json_equal(json_object_get(accelerator, "space"), json_object_get(space, "space")))
        accelerator = NULL;
    for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
        json_array_append_new(
            rows, json_pack("{sO sO sO sb sO? sO?}", "campaign", campaign, "space", space, "count",
                            json_array_get(json_object_get(space, "outcomes"), outcome), "failure",
                            outcome_is_failure(outcome), "risk", risk_of(campaign, space),
                            "accelerator", accelerator));
}

void flat_add_table(struct document *document, const json_t *campaigns)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(campaigns); i++) {
        json_t *campaign = json_array_get(campaigns, i);
        const json_t *spaces = json_object_get(campaign, "spaces");
        for (size_t j = 0; j < json_array_size(spaces); j++)
            add_space(rows, campaign, json_array_get(spaces, j));
    }
    document_csv(document, columns, rows);
    json_decref(rows);
}
