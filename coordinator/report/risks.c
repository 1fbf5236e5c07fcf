#include "coordinator/report/risks.h"

#include <math.h>

#include "common/text.h"
#include "coordinator/analysis/ratio.h"
#include "coordinator/analysis/risk.h"
#include "coordinator/report/document/value.h"
#include "coordinator/report/estimates.h"

const char together_name[] = "together";

static const struct column risk_columns[] = {
    {"space", "space", CELL_TEXT},         {"figure", "figure", CELL_TEXT},
    {"estimate", "estimate", CELL_NUMBER}, {"low", "low", CELL_NUMBER},
    {"high", "high", CELL_NUMBER},         {0},
};

struct estimate risks_count_together(const struct stored_spaces *spaces, unsigned outcomes)
{
    struct estimate sum = {.certainty = EXACT};
    for (unsigned i = 0; i < spaces->count; i++)
        if (!spaces->items[i].no_rate) {
            struct estimate count = estimate_count(&spaces->items[i].evidence, outcomes);
            sum = independent_sum(&sum, &count);
        }
    return sum;
}

static json_t *describe_risk(const char *name, struct estimate failures, double size,
                             uint64_t cycles, struct rates rates)
{
    double value = failures.certainty == BOUNDED ? NAN : failures.value;
    double fit = failures_in_time(rates, value, cycles);
    double fit_low = failures_in_time(rates, failures.low, cycles);
    double fit_high = failures_in_time(rates, failures.high, cycles);
    struct figure chance = {chance_of_a_fault(rates, value), chance_of_a_fault(rates, failures.low),
                            chance_of_a_fault(rates, failures.high)};
    struct figure hours = {hours_to_failure(fit), hours_to_failure(fit_high),
                           hours_to_failure(fit_low)};
    return json_pack("{so so so so sf sb}", "space", text_to_json(span_of_text(name)),
                     "failure_probability", estimates_of_figure(chance), "failure_rate",
                     estimates_of_figure((struct figure){fit, fit_low, fit_high}), "mttf_hours",
                     estimates_of_figure(hours), "two_faults", chance_of_two_faults(rates, size),
                     "two_faults_matter",
                     two_faults_matter(rates, value > 0 ? value : failures.high, size));
}

json_t *risks_describe(const struct stored_spaces *spaces, uint64_t cycles, struct rates rates)
{
    if (rates.fit_per_bit == 0 || rates.hertz == 0 || !spaces->count)
        return json_null();
    json_t *described = json_array(), *left_out = json_array();
    double total_size = 0;
    for (const struct stored_space *space = spaces->items; space < spaces->items + spaces->count;
         space++) {
        if (space->no_rate) {
            json_array_append_new(
                left_out, json_pack("{so so}", "space", text_to_json(span_of_text(space->name)),
                                    "reason", text_to_json(span_of_text(space->no_rate))));
            continue;
        }
        double size = (double)evidence_whole(&space->evidence).size;
        total_size += size;
        json_array_append_new(described,
                              describe_risk(space->name, estimate_count(&space->evidence, FAILURES),
                                            size, cycles, rates));
    }
    json_t *together = json_array_size(described)
                           ? describe_risk(together_name, risks_count_together(spaces, FAILURES),
                                           total_size, cycles, rates)
                           : json_null();
    return json_pack("{sf sf sf so so so}", "fit_per_bit", rates.fit_per_bit, "hertz", rates.hertz,
                     "upsets_per_bit_and_cycle", upsets_per_coordinate(rates), "spaces", described,
                     "together", together, "left_out", left_out);
}

/* Times to failure run to twenty digits, of which three say something. */
static json_t *spell(const json_t *number, json_t *otherwise)
{
    if (!json_is_number(number))
        return otherwise;
    json_decref(otherwise);
    return json_sprintf("%.3g", json_number_value(number));
}

static void add_rows(json_t *rows, const json_t *risk)
{
    static const struct {
        const char *key, *title;
    } figures[] = {
        {"failure_probability", "failure probability of a run"},
        {"failure_rate", "failure rate, FIT"},
        {"mttf_hours", "mean time to failure, hours"},
    };
    bool estimated = json_is_number(setting_at(risk, "failure_rate.estimate"));
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        const json_t *figure = json_object_get(risk, figures[i].key);
        const json_t *low = json_object_get(figure, "low"), *high = json_object_get(figure, "high");
        json_t *row = json_pack("{sO? ss so}", "space", i ? NULL : json_object_get(risk, "space"),
                                "figure", figures[i].title, "estimate",
                                spell(json_object_get(figure, "estimate"),
                                      json_string(estimated ? "infinite" : "unknown")));
        if (!json_equal(low, high))
            json_object_update_new(row,
                                   json_pack("{so so}", "low", spell(low, json_string("infinite")),
                                             "high", spell(high, json_string("infinite"))));
        json_array_append_new(rows, row);
    }
    json_array_append_new(rows,
                          json_pack("{ss so}", "figure", "two or more faults in a run", "estimate",
                                    spell(json_object_get(risk, "two_faults"), NULL)));
}

static void add_table(struct document *document, const json_t *risks)
{
    const json_t *spaces = json_object_get(risks, "spaces");
    const json_t *together = json_object_get(risks, "together");
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(spaces); i++)
        add_rows(rows, json_array_get(spaces, i));
    if (json_array_size(spaces) > 1)
        add_rows(rows, together);
    document_table(document, risk_columns, rows);
    json_decref(rows);
    if (setting_boolean(together, "two_faults_matter"))
        document_warning(
            document,
            "The chance of two or more faults in a run, %.3g, is not negligible. Every "
            "experiment has one fault, so these figures may be wrong either way.",
            setting_number(together, "two_faults"));
}

void risks_add_sections(struct document *document, const char *title, const json_t *risks)
{
    if (!json_is_object(risks))
        return;
    document_heading(document, 2, "%s at %g FIT/Mbit and %g MHz", title,
                     setting_number(risks, "fit_per_bit") * 1e6,
                     setting_number(risks, "hertz") / 1e6);
    if (json_array_size(json_object_get(risks, "spaces")))
        add_table(document, risks);
    const json_t *left_out = json_object_get(risks, "left_out");
    for (size_t i = 0; i < json_array_size(left_out); i++)
        document_paragraph(document, "A rate for a bit and cycle has no meaning in %s: %s.",
                           setting_text(json_array_get(left_out, i), "space"),
                           setting_text(json_array_get(left_out, i), "reason"));
}
