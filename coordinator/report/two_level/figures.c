/* two_level_figures(): the results of the two-level model, as JSON. */
#include <math.h>

#include "common/setting.h"
#include "coordinator/report/document/value.h"
#include "coordinator/report/two_level/two_level.h"

static void put_rates(json_t *object, const struct workload *workload, const char *group)
{
    static const char *const keys[EFFECT_COUNT][3] = {
        {"sdc_fit", "sdc_low", "sdc_high"},
        {"due_fit", "due_low", "due_high"},
        {"detected_fit", "detected_low", "detected_high"},
    };
    for (enum effect effect = 0; effect < EFFECT_COUNT; effect++) {
        struct figure rate = effect == EFFECT_SDC || workload->from_campaign
                                 ? two_level_rate(&workload->terms, workload->ipc, effect, group)
                                 : (struct figure){NAN, NAN, NAN};
        value_put_number(object, keys[effect][0], rate.value);
        value_put_number(object, keys[effect][1], rate.low);
        value_put_number(object, keys[effect][2], rate.high);
    }
}

/* Takes over the row, and puts it after those whose SDC rate is as high. */
static void insert_by_rate(json_t *rows, json_t *row)
{
    size_t at = json_array_size(rows);
    while (at &&
           setting_number(json_array_get(rows, at - 1), "sdc_fit") < setting_number(row, "sdc_fit"))
        at--;
    json_array_insert_new(rows, at, row);
}

static void add_part(json_t *rows, json_t *row, const json_t *whole)
{
    double sum = setting_number(whole, "sdc_fit");
    value_put_number(row, "part", sum > 0 ? setting_number(row, "sdc_fit") / sum : 0);
    insert_by_rate(rows, row);
}

static json_t *describe_groups(const struct workload *workload, const json_t *whole)
{
    const term_list *terms = &workload->terms;
    json_t *rows = json_array();
    for (size_t i = 0; i < terms->count; i++) {
        if (!term_opens_group(terms, i))
            continue;
        const char *group = terms->items[i].name.group;
        json_t *row = json_pack("{ss sf sb}", "group", group, "share", terms->items[i].share,
                                "covered", two_level_covers(terms, group));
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
        const struct figure *sdc = &term->chances[EFFECT_SDC];
        if (term->share == 0 || isnan(sdc->value))
            continue;
        json_t *row = json_pack("{ss ss}", "group", term->name.group, "manifestation",
                                term->name.manifestation);
        value_put_number(row, "rate", term->rated ? term->rate : NAN);
        value_put_number(row, "p_sdc", sdc->value);
        value_put_number(row, "p_sdc_low", pair_name_is_fatal(term->name) ? NAN : sdc->low);
        value_put_number(row, "p_sdc_high", pair_name_is_fatal(term->name) ? NAN : sdc->high);
        value_put_number(row, "p_due",
                         workload->from_campaign ? term->chances[EFFECT_DUE].value : NAN);
        json_array_append_new(rows, row);
    }
    return rows;
}

static void put_code_parts(json_t *about, const struct workload *workload)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(workload->parts); i++)
        add_part(rows, json_copy(json_array_get(workload->parts, i)), about);
    json_object_set_new(about, workload->has_kernels ? "kernels" : "functions", rows);
}

static void put_verdict(json_t *about, double target)
{
    bool exceeds = setting_number(about, "sdc_fit") > target;
    bool doubtful = json_is_real(json_object_get(about, "sdc_low")) &&
                    setting_number(about, "sdc_low") <= target &&
                    setting_number(about, "sdc_high") > target;
    json_object_set_new(about, "exceeds_target",
                        isnan(target) ? json_null() : json_boolean(exceeds));
    json_object_set_new(about, "target_in_interval",
                        isnan(target) ? json_null() : json_boolean(doubtful));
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
    value_put_number(about, "ipa_only", two_level_ipa_only(&workload->terms, workload->ipc));
    value_put_number(about, "apa_only", two_level_apa_only(&workload->terms));
    value_put_number(about, "covered", two_level_coverage(&workload->terms));
    value_put_number(about, "ipc", workload->ipc);
    value_put_number(about, "confidence", workload->confidence);
    json_object_set_new(about, "relative", json_boolean(is_relative(workload, options)));
    value_put_text(about, "unit", is_relative(workload, options) ? "relative" : "FIT");
    value_put_text(about, "source", workload->source);
    value_put_text(about, "rates", workload->rates.table.path);
    json_object_set_new(about, "partial", json_boolean(workload->partial));
    put_verdict(about, options->target);
    json_object_set_new(about, "groups", describe_groups(workload, about));
    json_object_set_new(about, "pairs", describe_pairs(workload));
    if (workload->parts)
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
        insert_by_rate(rows, describe_workload(&workloads->items[i], options));
    rank(rows);
    json_t *figures = workloads->count == 1 ? json_copy(json_array_get(rows, 0)) : json_object();
    json_object_set_new(figures, "relative", json_boolean(is_relative(first, options)));
    value_put_number(figures, "target_fit", options->target);
    json_object_set_new(figures, "workloads", rows);
    return figures;
}
