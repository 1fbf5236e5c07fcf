/* two_level_figures(): the results of the two-level model, as JSON. */
#include <math.h>

#include "common/setting.h"
#include "coordinator/report/document/value.h"
#include "coordinator/report/estimates.h"
#include "coordinator/report/two_level/two_level.h"

static const char ranked_by[] = "sdc_rate.estimate";

static struct figure known_of(const struct workload *workload, enum effect effect,
                              struct figure figure)
{
    return effect == EFFECT_SDC || workload->from_campaign ? figure
                                                           : (struct figure){NAN, NAN, NAN};
}

static void put_rates(json_t *object, const struct workload *workload, const char *group)
{
    static const char *const keys[EFFECT_COUNT] = {"sdc_rate", "due_rate", "detected_rate"};
    for (enum effect effect = 0; effect < EFFECT_COUNT; effect++) {
        struct figure rate = two_level_rate(&workload->terms, workload->ipc, effect, group);
        json_object_set_new(object, keys[effect],
                            estimates_of_figure(known_of(workload, effect, rate)));
    }
}

/* Takes over the row. */
static void add_part(json_t *rows, json_t *row, const json_t *whole)
{
    double sum = setting_number(whole, ranked_by);
    value_put_number(row, "sdc_share", sum > 0 ? setting_number(row, ranked_by) / sum : NAN);
    value_insert_ranked(rows, row, ranked_by);
}

static json_t *describe_groups(const struct workload *workload, const json_t *whole)
{
    const term_list *terms = &workload->terms;
    json_t *rows = json_array();
    for (size_t i = 0; i < terms->count; i++) {
        if (!term_opens_group(terms, i))
            continue;
        const char *group = terms->items[i].name.group;
        json_t *row = json_pack("{ss sf sb}", "group", group, "instruction_share",
                                terms->items[i].share, "covered", two_level_covers(terms, group));
        put_rates(row, workload, group);
        add_part(rows, row, whole);
    }
    return rows;
}

static json_t *describe_pairs(const struct workload *workload)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < workload->terms.count; i++) {
        const struct term *term = &workload->terms.items[i];
        if (term->share == 0 || isnan(term->chances[EFFECT_SDC].value))
            continue;
        json_array_append_new(
            rows,
            json_pack(
                "{ss ss so so so}", "group", term->name.group, "manifestation",
                term->name.manifestation, "rate", finite_or_null(term->rated ? term->rate : NAN),
                "p_sdc", estimates_of_figure(term->chances[EFFECT_SDC]), "p_due",
                estimates_of_figure(known_of(workload, EFFECT_DUE, term->chances[EFFECT_DUE]))));
    }
    return rows;
}

static void put_code_parts(json_t *about, const struct workload *workload)
{
    json_object_update_new(about, json_pack("{s[] s[]}", "kernels", "functions"));
    json_t *rows = json_object_get(about, workload->has_kernels ? "kernels" : "functions");
    for (size_t i = 0; i < workload->parts.count; i++) {
        const struct code_part *part = &workload->parts.items[i];
        add_part(rows,
                 json_pack("{ss? so so}", workload->has_kernels ? "kernel" : "function", part->name,
                           "instruction_share", finite_or_null(part->instruction_share), "sdc_rate",
                           estimates_of_figure(part->sdc_rate)),
                 about);
    }
}

static void put_verdict(json_t *about, double target)
{
    struct figure rate = estimates_figure_at(about, "sdc_rate");
    json_object_update_new(
        about, json_pack("{so? ss?}", "exceeds_target",
                         isnan(target) ? NULL : json_boolean(rate.value > target), "verdict",
                         isnan(target) ? NULL : estimates_verdict(rate, target)));
}

static bool is_relative(const struct workload *workload, const struct two_level_options *options)
{
    return options->relative || rate_table_is_built_in(&workload->rates);
}

static json_t *describe_workload(const struct workload *workload,
                                 const struct two_level_options *options)
{
    json_t *about = json_object();
    value_put_text(about, "workload", workload->name);
    put_rates(about, workload, NULL);
    json_object_set(about, "sdc_fit", setting_at(about, ranked_by));
    value_put_number(about, "ipa_only", two_level_ipa_only(&workload->terms, workload->ipc));
    value_put_number(about, "apa_only", two_level_apa_only(&workload->terms));
    value_put_number(about, "covered_share", two_level_coverage(&workload->terms));
    value_put_number(about, "ipc", workload->ipc);
    value_put_number(about, "confidence", workload->confidence);
    json_object_set_new(about, "relative", json_boolean(is_relative(workload, options)));
    value_put_text(about, "unit", is_relative(workload, options) ? "relative" : "FIT");
    value_put_text(about, "source", workload->source);
    value_put_text(about, "rate_table", workload->rates.table.path);
    json_object_set_new(about, "partial", json_boolean(workload->partial));
    put_verdict(about, options->target);
    json_object_set_new(about, "groups", describe_groups(workload, about));
    json_object_set_new(about, "pairs", describe_pairs(workload));
    put_code_parts(about, workload);
    return about;
}

/* Equal rates have equal ranks. */
static void rank(json_t *rows)
{
    for (size_t i = 0, first = 0; i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i);
        if (setting_number(row, "sdc_fit") < setting_number(json_array_get(rows, first), "sdc_fit"))
            first = i;
        json_object_set_new(row, "rank", json_integer((json_int_t)first + 1));
    }
}

json_t *two_level_figures(const workload_list *workloads, const struct two_level_options *options,
                          struct error *error)
{
    const struct workload *first = workloads->items;
    for (const struct workload *other = first; other < first + workloads->count; other++)
        if (is_relative(other, options) != is_relative(first, options)) {
            error_set(error, STATUS_BAD_INPUT,
                      "of %s and %s, one has relative rates and one has absolute ones; name one "
                      "rate table for both with --ipa",
                      first->name, other->name);
            return NULL;
        }
    json_t *rows = json_array();
    for (size_t i = 0; i < workloads->count; i++)
        value_insert_ranked(rows, describe_workload(&workloads->items[i], options), ranked_by);
    rank(rows);
    json_t *figures = workloads->count == 1 ? json_copy(json_array_get(rows, 0)) : json_object();
    json_object_set_new(figures, "relative", json_boolean(is_relative(first, options)));
    value_put_number(figures, "target_fit", options->target);
    json_object_set_new(figures, "workloads", rows);
    return figures;
}
