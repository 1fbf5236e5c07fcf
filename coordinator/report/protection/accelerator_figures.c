/* From an accelerator's campaign to its floorplan, and to the figures of its report. */
#include <math.h>
#include <stdlib.h>

#include "coordinator/report/document/value.h"
#include "coordinator/report/estimates.h"
#include "coordinator/report/protection/accelerator.h"
#include "coordinator/report/protection/protection.h"
#include "coordinator/store/accelerator.h"
#include "coordinator/store/campaigns.h"
#include "coordinator/store/pairs.h"

static const char space_name[] = "flip-flops";

/* What turns a count of the space's coordinates into rates. */
struct study {
    const struct stored_space *space;
    struct exposure exposure;
    double cycles;  /* of all inputs */
    double seconds; /* of one inference */
};

static struct figure count_sdc(const struct evidence *evidence)
{
    struct estimate count = estimate_count(evidence, 1U << OUTCOME_SDC);
    return (struct figure){count.value, count.low, count.high};
}

/* NULL, with the reason, unless the space can give rates. */
static const struct stored_space *
find_space(const json_t *profile, const struct stored_spaces *spaces, struct error *error)
{
    const struct stored_space *space = stored_space_named(spaces, space_name);
    if (spaces->count && !profile)
        error_set(error, STATUS_BAD_INPUT, "its machine is not an accelerator; use the model npu");
    else if (spaces->count && !space)
        error_set(error, STATUS_BAD_INPUT, "faults.spaces does not have %s", space_name);
    else if (!space || estimate_count(&space->evidence, 1U << OUTCOME_SDC).certainty == BOUNDED)
        error_set(error, STATUS_BAD_INPUT, "it has no estimate yet; `upset resume` continues it");
    else if (space->no_rate)
        error_set(error, STATUS_BAD_INPUT, "a raw rate has no meaning in it: %s", space->no_rate);
    else
        return space;
    return NULL;
}

static double cycles_of_all_inputs(const json_t *profile)
{
    return setting_number(profile, "inputs") * setting_number(profile, "cycles_per_inference");
}

/* Each stratum is a block, with a coordinate for each of its flip-flops in each cycle. */
static bool take_floorplan(struct floorplan *plan, struct store *store, const json_t *about,
                           const json_t *profile, const struct stored_space *space,
                           struct error *error)
{
    const struct evidence *evidence = &space->evidence;
    plan->name = copy_text(setting_text(about, "campaign"));
    plan->partial = choice_index(state_names, setting_text(about, "state")) != STATE_FINISHED;
    plan->confidence = evidence->confidence;
    plan->cycles = setting_number(profile, "cycles_per_inference");
    plan->macs = setting_integer(profile, "macs");
    json_t *names = store_block_names(store, space->id);
    for (size_t i = 0; i < evidence->count; i++) {
        const char *name = json_string_value(json_array_get(names, i));
        struct evidence part = evidence_part(evidence, i);
        double size = (double)evidence->strata[i].size,
               flip_flops = size / cycles_of_all_inputs(profile);
        if (name && size > 0)
            *LIST_ADD(plan->blocks) =
                (struct protected_block){copy_text(name), flip_flops, flip_flops, flip_flops,
                                         figure_times(count_sdc(&part), 1 / size)};
    }
    json_decref(names);
    return plan->blocks.count ||
           bad_input(
               error,
               "its blocks were not sampled one by one; run it with sampling.stratified: true");
}

bool accelerator_load_floorplan(struct floorplan *plan, struct rates *rates, struct store *store,
                                const char *name, struct error *error)
{
    int64_t campaign = 0;
    store_begin(store);
    bool ok = store_need_campaign(store, name, &campaign, error);
    if (ok) {
        struct stored_spaces spaces = {0};
        store_load_spaces(store, campaign, &spaces);
        json_t *about = store_describe_campaign(store, campaign);
        json_t *profile = store_load_profile(store, campaign, "accelerator");
        const struct stored_space *space = find_space(profile, &spaces, error);
        ok = space && store_is_sound(store) &&
             take_floorplan(plan, store, about, profile, space, error);
        if (!ok && store_is_sound(store))
            error_prefix(error, "%s:%s", store_path(store), setting_text(about, "campaign"));
        *rates = rates_or(*rates, rates_of(json_object_get(about, "settings")));
        json_decref(profile);
        json_decref(about);
        stored_spaces_finish(&spaces);
    }
    return store_commit(store, error) && ok;
}

static struct figure fit_of(const struct study *study, struct figure count)
{
    double rate = study->exposure.raw_fit + study->exposure.logic_fit;
    return figure_times(count, flip_flop_fit(1 / study->cycles, rate));
}

/* Takes over `about`, and returns it with the rates of a count of SDCs. */
static json_t *with_rates(json_t *about, const struct study *study, struct figure count)
{
    struct figure fit = fit_of(study, count);
    json_object_set_new(about, "sdc_rate", estimates_of_figure(fit));
    json_object_set_new(
        about, "sdc_per_inference",
        estimates_of_figure(figure_times(fit, sdc_per_inference(1, study->seconds))));
    return about;
}

static json_t *describe_part(json_t *about, const struct study *study, struct figure count)
{
    double all = count_sdc(&study->space->evidence).value;
    json_object_set_new(about, "sdc_share", all > 0 ? json_real(count.value / all) : json_null());
    return with_rates(about, study, count);
}

static json_t *describe_blocks(const struct study *study, const struct floorplan *plan)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < plan->blocks.count; i++) {
        const struct protected_block *block = &plan->blocks.items[i];
        json_t *about =
            json_pack("{ss sI so}", "block", block->name, "flip_flops",
                      (json_int_t)block->flip_flops, "p_sdc", estimates_of_figure(block->p_sdc));
        json_array_append_new(
            rows, describe_part(about, study,
                                figure_times(block->p_sdc, block->flip_flops * study->cycles)));
    }
    return rows;
}

/* Takes a row's SDCs out of the masked ones again. Sums past 2^53 come rounded. */
static void restore_sdc(struct stratum *stratum, const json_t *row)
{
    struct tally *rest = &stratum->tallies[OUTCOME_MASKED];
    struct tally own = {setting_integer(row, "samples"), (wide_count)setting_number(row, "mass"),
                        (wide_count)setting_number(row, "squares")};
    own.mass = own.mass < rest->mass ? own.mass : rest->mass;
    own.squares = own.squares < rest->squares ? own.squares : rest->squares;
    *rest = (struct tally){rest->samples - own.samples, rest->mass - own.mass,
                           rest->squares - own.squares};
    stratum->tallies[OUTCOME_SDC] = own;
}

/* The estimate for the part that starts at a row, as if all other SDCs were masked. Moves on to the
 * next part. A register is known to add nothing to other blocks than its own. */
static struct figure count_part(const struct evidence *whole, const json_t *rows, size_t *at)
{
    struct evidence evidence = *whole;
    evidence.strata = copy_bytes(whole->strata, whole->count * sizeof *whole->strata);
    for (struct stratum *stratum = evidence.strata; stratum < evidence.strata + evidence.count;
         stratum++) {
        tally_add(&stratum->tallies[OUTCOME_MASKED], &stratum->tallies[OUTCOME_SDC]);
        stratum->tallies[OUTCOME_SDC] = (struct tally){0};
    }
    struct evidence counted = evidence;
    uint64_t part = setting_integer(json_array_get(rows, *at), "part");
    for (; setting_integer(json_array_get(rows, *at), "part") == part; ++*at) {
        const json_t *row = json_array_get(rows, *at);
        uint64_t stratum = setting_integer(row, "stratum");
        if (stratum >= evidence.count)
            continue;
        restore_sdc(&evidence.strata[stratum], row);
        if (setting_text(row, "block"))
            counted = evidence_part(&evidence, stratum);
    }
    struct figure count = count_sdc(&counted);
    free(evidence.strata);
    return count;
}

/* Bits stay in their order; of the others, the worst come first. */
static json_t *describe_parts(const struct study *study, struct store *store,
                              enum breakdown breakdown)
{
    static const char *const keys[BREAKDOWN_COUNT] = {"register", "layer", "bit"};
    json_t *rows = store_sdc_tallies(store, study->space->id, breakdown), *parts = json_array();
    for (size_t at = 0; at < json_array_size(rows);) {
        const json_t *row = json_array_get(rows, at);
        json_t *about = json_pack("{sO ss*}", keys[breakdown], json_object_get(row, "name"),
                                  "block", setting_text(row, "block"));
        describe_part(about, study, count_part(&study->space->evidence, rows, &at));
        if (breakdown == BY_BIT)
            json_array_append_new(parts, about);
        else
            value_insert_ranked(parts, about, "sdc_share");
    }
    json_decref(rows);
    return parts;
}

static json_t *describe_levels(const struct study *study, double chip_share)
{
    struct figure fit = fit_of(study, count_sdc(&study->space->evidence));
    json_t *levels = json_array();
    for (int level = 0; chip_share > 0 && level < ASIL_COUNT; level++) {
        double budget = asil_budget(level, chip_share);
        json_array_append_new(levels, json_pack("{ss sf sf sf ss}", "level", asil_names[level],
                                                "budget_fit", budget, "budget_per_inference",
                                                sdc_per_inference(budget, study->seconds), "used",
                                                fit.value / budget, "verdict",
                                                estimates_verdict(fit, budget)));
    }
    return levels;
}

/* Without logic faults, and then with them. A rate that the user gave for them is of one process.
 */
static void add_cases(json_t *cases, struct study study, struct rates rates, bool chosen)
{
    struct rates plain = rates;
    plain.logic_fit = plain.fan_in = 0;
    bool has_logic = rates.fan_in > 0 || (chosen && rates.logic_fit > 0);
    for (int logic = 0; logic <= has_logic; logic++) {
        study.exposure = exposure_of(logic ? rates : plain);
        json_array_append_new(cases, with_rates(protection_describe_rates(logic ? rates : plain),
                                                &study, count_sdc(&study.space->evidence)));
    }
}

static json_t *describe_cases(const struct study *study, struct rates rates)
{
    json_t *cases = json_array();
    add_cases(cases, *study, rates, true);
    rates.fit_per_bit = 0;
    rates.has_node = true;
    for (rates.node = 0; process_node_names[rates.node]; rates.node++)
        if (process_node_names[rates.node] != study->exposure.node)
            add_cases(cases, *study, rates, false);
    return cases;
}

/* For the strictest level. */
static json_t *describe_protection(struct floorplan *plan, const struct study *study,
                                   struct rates rates, double chip_share)
{
    struct protection_question question = {rates, study->seconds, NAN, NAN};
    struct error error;
    if (chip_share > 0) {
        question.target_fit = asil_budget(ASIL_COUNT - 1, chip_share);
        question.asil = asil_names[ASIL_COUNT - 1];
    }
    return plan->blocks.count && floorplan_read_techniques(plan, floorplan_built_in_name, &error)
               ? protection_figures(plan, &question, &error)
               : NULL;
}

static json_t *describe(struct store *store, const json_t *about, const json_t *profile,
                        const struct stored_space *space, struct rates rates)
{
    struct floorplan plan = {0};
    struct error ignored; /* blocks can be done without */
    if (store_is_sound(store))
        take_floorplan(&plan, store, about, profile, space, &ignored);
    struct study study = {space, exposure_of(rates), cycles_of_all_inputs(profile)};
    study.seconds = plan.cycles / study.exposure.hertz;
    double chip_share = rates.chip_share > 0 ? rates.chip_share : usual_chip_share(plan.macs);
    json_t *figures =
        json_pack("{ss sI sI sf sf so sb}", "space", space_name, "macs", (json_int_t)plan.macs,
                  "cycles_per_inference", (json_int_t)plan.cycles, "inference_seconds",
                  study.seconds, "confidence", space->evidence.confidence, "chip_share",
                  finite_or_null(chip_share > 0 ? chip_share : NAN), "chip_share_given",
                  rates.chip_share > 0);
    double size = (double)evidence_whole(&space->evidence).size;
    json_object_set_new(figures, "flip_flops", json_integer(llround(size / study.cycles)));
    json_object_update_new(
        figures, with_rates(protection_describe_rates(rates), &study, count_sdc(&space->evidence)));
    json_object_update_new(
        figures,
        json_pack("{so so so so so so so?}", "cases", describe_cases(&study, rates), "asil",
                  describe_levels(&study, chip_share), "blocks", describe_blocks(&study, &plan),
                  "registers", describe_parts(&study, store, BY_REGISTER), "layers",
                  describe_parts(&study, store, BY_LAYER), "bits",
                  describe_parts(&study, store, BY_BIT), "protection",
                  describe_protection(&plan, &study, rates, chip_share)));
    floorplan_finish(&plan);
    return figures;
}

void accelerator_find(json_t *figures, struct store *store, int64_t campaign,
                      const struct stored_spaces *spaces, struct rates rates)
{
    json_t *profile = store_load_profile(store, campaign, "accelerator");
    bool wanted = profile || rates_are_for_accelerator(rates);
    struct error error;
    const struct stored_space *space = wanted ? find_space(profile, spaces, &error) : NULL;
    json_object_update_new(figures,
                           json_pack("{so? ss?}", "accelerator",
                                     space ? describe(store, figures, profile, space, rates) : NULL,
                                     "accelerator_note", wanted && !space ? error.text : NULL));
    json_decref(profile);
}

bool accelerator_takes_rates(const json_t *campaign)
{
    return json_is_object(json_object_get(campaign, "accelerator")) ||
           setting_text(campaign, "accelerator_note");
}
