/* two_level_present(): the results of the two-level model, for people. */
#include "coordinator/report/two_level/two_level.h"

#include <math.h>

#include "common/setting.h"
#include "coordinator/report/document/value.h"
#include "coordinator/report/estimates.h"

enum { MOST_CODE_PARTS = 15 };

static const struct column ranking_columns[] = {
    {"rank", "rank", CELL_PLAIN},
    {"workload", "workload", CELL_TEXT},
    {"sdc_rate.estimate", "SDC rate", CELL_NUMBER},
    {"sdc_rate.low", "low", CELL_NUMBER},
    {"sdc_rate.high", "high", CELL_NUMBER},
    {"ipa_only", "IPA-only", CELL_NUMBER},
    {"apa_only", "APA-only", CELL_PERCENT},
    {"verdict", "target", CELL_TEXT},
    {0},
};

static const struct column rate_columns[] = {
    {"figure", "figure", CELL_TEXT}, {"estimate", "estimate", CELL_NUMBER},
    {"low", "low", CELL_NUMBER},     {"high", "high", CELL_NUMBER},
    {"unit", "unit", CELL_TEXT},     {0},
};

static const struct column group_columns[] = {
    {"group", "group", CELL_TEXT},
    {"instruction_share", "instructions", CELL_PERCENT},
    {"sdc_rate.estimate", "SDC rate", CELL_NUMBER},
    {"sdc_share", "share", CELL_PERCENT},
    {"due_rate.estimate", "DUE rate", CELL_NUMBER},
    {0},
};

static const struct column code_columns[] = {
    {"kernel", "kernel", CELL_TEXT},
    {"function", "function", CELL_TEXT},
    {"instruction_share", "instructions", CELL_PERCENT},
    {"sdc_rate.estimate", "SDC rate", CELL_NUMBER},
    {"sdc_share", "share", CELL_PERCENT},
    {0},
};

static const struct column pair_columns[] = {
    {"group", "group", CELL_TEXT},           {"manifestation", "manifestation", CELL_TEXT},
    {"rate", "rate", CELL_NUMBER},           {"p_sdc.estimate", "SDC", CELL_PERCENT},
    {"p_sdc.low", "low", CELL_PERCENT},      {"p_sdc.high", "high", CELL_PERCENT},
    {"p_due.estimate", "DUE", CELL_PERCENT}, {0},
};

static const struct column fact_columns[] = {
    {"covered_share", "instructions covered", CELL_PERCENT},
    {"ipc", "issue IPC", CELL_NUMBER},
    {"rate_table", "rate table", CELL_TEXT},
    {"source", "source", CELL_TEXT},
    {0},
};

static const struct column csv_columns[] = {
    {"workload", "workload"},
    {"rank", "rank"},
    {"scope", "scope"},
    {"name", "name"},
    {"instruction_share", "instruction_share"},
    {"unit", "unit"},
    {"sdc_rate.estimate", "sdc_rate"},
    {"sdc_rate.low", "sdc_rate_low"},
    {"sdc_rate.high", "sdc_rate_high"},
    {"due_rate.estimate", "due_rate"},
    {"due_rate.low", "due_rate_low"},
    {"due_rate.high", "due_rate_high"},
    {"detected_rate.estimate", "detected_rate"},
    {"detected_rate.low", "detected_rate_low"},
    {"detected_rate.high", "detected_rate_high"},
    {"ipa_only", "ipa_only"},
    {"apa_only", "apa_only"},
    {"ipc", "ipc"},
    {"exceeds_target", "exceeds_target"},
    {"partial", "partial"},
    {0},
};

static void add_bars(struct document *document, const json_t *rows, const char *label,
                     const char *caption)
{
    struct chart *chart = document_chart(document, CHART_BARS, "%s", caption);
    bool ranking = strcmp(label, "workload") == 0;
    double target = number_or(document->data, "target_fit", NAN);
    chart->x = (struct axis){setting_boolean(document->data, "relative") ? "SDC rate, relative"
                                                                         : "SDC rate in FIT",
                             CELL_NUMBER, .from_zero = true,
                             .has_reference = ranking && !isnan(target), .reference = target};
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        estimates_add_bar(chart, setting_text(row, label), json_object_get(row, "sdc_rate"),
                          outcome_colour(OUTCOME_SDC));
    }
}

static bool has_target(const struct document *document)
{
    return !isnan(number_or(document->data, "target_fit", NAN));
}

static void add_ranking(struct document *document, json_t *workloads)
{
    struct buffer names = {0};
    for (size_t i = 0; i < json_array_size(workloads); i++) {
        const json_t *row = json_array_get(workloads, i);
        if (setting_boolean(row, "exceeds_target"))
            buffer_print(&names, "%s%s", names.size ? ", " : "", setting_text(row, "workload"));
    }
    const json_t *worst = json_array_get(workloads, 0);
    document_heading(document, 1, "Two-level SDC rates of %zu workloads",
                     json_array_size(workloads));
    document_answer(document, "%s has the highest SDC rate: %s (%s).",
                    setting_text(worst, "workload"), cell_at(CELL_NUMBER, worst, "sdc_fit").text,
                    setting_text(worst, "unit"));
    if (has_target(document))
        document_paragraph(document, "Above the target of %s: %s.",
                           cell_at(CELL_NUMBER, document->data, "target_fit").text,
                           names.size ? buffer_text(&names) : "none");
    add_bars(document, workloads, "workload",
             has_target(document) ? "The SDC rate of each workload. The dashed line is the target."
                                  : "The SDC rate of each workload.");
    document_table(document, ranking_columns, workloads);
    buffer_finish(&names);
}

static void add_rate(json_t *rows, const char *title, struct figure rate, const char *unit)
{
    if (isnan(rate.value))
        return;
    json_t *row = estimates_of_figure(rate);
    estimates_hide_equal_limits(row);
    json_object_update_new(row, json_pack("{ss ss}", "figure", title, "unit", unit));
    json_array_append_new(rows, row);
}

static void add_rates(struct document *document, const json_t *workload)
{
    const char *unit = setting_text(workload, "unit");
    json_t *rows = json_array();
    add_rate(rows, "SDC rate", estimates_figure_at(workload, "sdc_rate"), unit);
    add_rate(rows, "DUE rate (crashes and hangs)", estimates_figure_at(workload, "due_rate"), unit);
    add_rate(rows, "rate of the outcome detected", estimates_figure_at(workload, "detected_rate"),
             unit);
    add_rate(rows, "IPA-only SDC rate", (struct figure){number_or(workload, "ipa_only", NAN)},
             unit);
    if (json_is_number(json_object_get(workload, "apa_only")))
        json_array_append_new(rows,
                              json_pack("{ss ss}", "figure", "APA-only SDC probability", "estimate",
                                        cell_at(CELL_PERCENT, workload, "apa_only").text));
    document_table(document, rate_columns, rows);
    json_decref(rows);
}

static void add_answer(struct document *document, const json_t *workload)
{
    struct buffer text = {0};
    buffer_print(&text, "The SDC rate is %s %s", cell_at(CELL_NUMBER, workload, "sdc_fit").text,
                 setting_boolean(workload, "relative") ? "in relative units" : "FIT");
    if (number_or(workload, "sdc_rate.low", NAN) < number_or(workload, "sdc_rate.high", NAN))
        buffer_print(&text, " (%g%% interval: %s to %s)",
                     100 * number_or(workload, "confidence", NAN),
                     cell_at(CELL_NUMBER, workload, "sdc_rate.low").text,
                     cell_at(CELL_NUMBER, workload, "sdc_rate.high").text);
    buffer_print(&text, ", from the %s of instructions that the rate table covers.",
                 cell_at(CELL_PERCENT, workload, "covered_share").text);
    if (has_target(document))
        buffer_print(&text, " It %s the target of %s.", setting_text(workload, "verdict"),
                     cell_at(CELL_NUMBER, document->data, "target_fit").text);
    document_answer(document, "%s", buffer_text(&text));
    buffer_finish(&text);
}

static void add_warnings(struct document *document, const json_t *workload)
{
    if (setting_boolean(workload, "partial"))
        document_warning(document, "This result is partial: the campaign is not finished, and "
                                   "estimates use whole rounds only.");
    const json_t *groups = json_object_get(workload, "groups");
    for (size_t i = 0; i < json_array_size(groups); i++)
        if (!setting_boolean(json_array_get(groups, i), "covered"))
            document_warning(document, "The rate table has no group %s, so it is not covered.",
                             setting_text(json_array_get(groups, i), "group"));
}

static void add_code_parts(struct document *document, const json_t *workload, const char *key,
                           const char *heading)
{
    size_t count = json_array_size(json_object_get(workload, key));
    json_t *rows = value_first_rows(json_object_get(workload, key), MOST_CODE_PARTS);
    if (count) {
        document_heading(document, 2, "%s%s", heading,
                         count > MOST_CODE_PARTS ? " (the worst; JSON and CSV have all)" : "");
        document_table(document, code_columns, rows);
    }
    json_decref(rows);
}

static void add_pairs(struct document *document, const json_t *workload)
{
    json_t *rows = json_deep_copy(json_object_get(workload, "pairs"));
    for (size_t i = 0; i < json_array_size(rows); i++)
        estimates_hide_equal_limits(json_object_get(json_array_get(rows, i), "p_sdc"));
    document_heading(document, 2, "By group and manifestation");
    document_table(document, pair_columns, rows);
    json_decref(rows);
}

static void add_workload(struct document *document, json_t *workload)
{
    document_heading(document, 1, "Two-level SDC rate of %s", setting_text(workload, "workload"));
    add_warnings(document, workload);
    add_answer(document, workload);
    add_rates(document, workload);
    document_heading(document, 2, "By group");
    add_bars(document, json_object_get(workload, "groups"), "group", "The SDC rate by group.");
    document_table(document, group_columns, json_object_get(workload, "groups"));
    add_code_parts(document, workload, "kernels", "By kernel");
    add_code_parts(document, workload, "functions", "By function");
    add_pairs(document, workload);
    document_heading(document, 2, "Set-up");
    document_facts(document, fact_columns, workload);
}

static void add_csv_rows(json_t *rows, json_t *workload)
{
    static const char *const scopes[][2] = {
        {"groups", "group"}, {"kernels", "kernel"}, {"functions", "function"}};
    static const char *const inherited[] = {"workload", "rank", "unit", "partial"};
    json_t *whole = json_copy(workload);
    json_object_set_new(whole, "scope", json_string("workload"));
    json_object_set(whole, "instruction_share", json_object_get(workload, "covered_share"));
    json_array_append_new(rows, whole);
    for (size_t scope = 0; scope < COUNT_OF(scopes); scope++) {
        const json_t *parts = json_object_get(workload, scopes[scope][0]);
        for (size_t i = 0; i < json_array_size(parts); i++) {
            json_t *row = json_copy(json_array_get(parts, i));
            json_object_set_new(row, "scope", json_string(scopes[scope][1]));
            json_object_set(row, "name", json_object_get(row, scopes[scope][1]));
            for (size_t key = 0; key < COUNT_OF(inherited); key++)
                json_object_set(row, inherited[key], json_object_get(workload, inherited[key]));
            json_array_append_new(rows, row);
        }
    }
}

void two_level_present(struct document *document)
{
    json_t *workloads = json_object_get(document->data, "workloads");
    if (json_array_size(workloads) > 1)
        add_ranking(document, workloads);
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(workloads); i++) {
        add_workload(document, json_array_get(workloads, i));
        add_csv_rows(rows, json_array_get(workloads, i));
    }
    document_paragraph(document,
                       "%s Instructions that are not covered add nothing, and intervals "
                       "leave out the error of the rates.",
                       setting_boolean(document->data, "relative")
                           ? "The rate table is relative, and so these rates are: they compare "
                             "workloads, and are not FIT."
                           : "Rates are in FIT if the rate table's are; if not, give --relative.");
    document_csv(document, csv_columns, rows);
    json_decref(rows);
}
