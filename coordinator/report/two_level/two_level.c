/* two_level_present(): the results of the two-level model, for people. */
#include "coordinator/report/two_level/two_level.h"

#include <math.h>

#include "common/setting.h"
#include "coordinator/report/document/value.h"
#include "coordinator/report/terms.h"

enum { MOST_CODE_PARTS = 15 };

static const struct column ranking_columns[] = {
    {"rank", "rank", CELL_PLAIN},
    {"workload", "workload", CELL_TEXT},
    {"sdc_fit", "SDC rate", CELL_NUMBER},
    {"sdc_low", "low", CELL_NUMBER},
    {"sdc_high", "high", CELL_NUMBER},
    {"ipa_only", "IPA-only", CELL_NUMBER},
    {"apa_only", "APA-only", CELL_PERCENT},
    {"verdict", "target", CELL_TEXT},
    {0},
};

static const struct column rate_columns[] = {
    {"figure", "figure", CELL_TEXT}, {"value", "value", CELL_NUMBER}, {"low", "low", CELL_NUMBER},
    {"high", "high", CELL_NUMBER},   {"unit", "unit", CELL_TEXT},     {0},
};

static const struct column group_columns[] = {
    {"group", "group", CELL_TEXT},        {"share", "instructions", CELL_PERCENT},
    {"sdc_fit", "SDC rate", CELL_NUMBER}, {"part", "part", CELL_PERCENT},
    {"due_fit", "DUE rate", CELL_NUMBER}, {0},
};

static const struct column code_columns[] = {
    {"name", "name", CELL_TEXT},
    {"share", "instructions", CELL_PERCENT},
    {"sdc_fit", "SDC rate", CELL_NUMBER},
    {"part", "part", CELL_PERCENT},
    {0},
};

static const struct column pair_columns[] = {
    {"group", "group", CELL_TEXT},      {"manifestation", "manifestation", CELL_TEXT},
    {"rate", "rate", CELL_NUMBER},      {"p_sdc", "SDC", CELL_PERCENT},
    {"p_sdc_low", "low", CELL_PERCENT}, {"p_sdc_high", "high", CELL_PERCENT},
    {"p_due", "DUE", CELL_PERCENT},     {0},
};

static const struct column fact_columns[] = {
    {"covered", "instructions covered", CELL_PERCENT},
    {"ipc", "issue IPC", CELL_NUMBER},
    {"rates", "rate table", CELL_TEXT},
    {"source", "source", CELL_TEXT},
    {0},
};

static const struct column csv_columns[] = {
    {"workload", "workload"}, {"rank", "rank"},
    {"scope", "scope"},       {"name", "name"},
    {"share", "share"},       {"unit", "unit"},
    {"sdc_fit", "sdc_fit"},   {"sdc_low", "sdc_low"},
    {"sdc_high", "sdc_high"}, {"due_fit", "due_fit"},
    {"due_low", "due_low"},   {"due_high", "due_high"},
    {"ipa_only", "ipa_only"}, {"apa_only", "apa_only"},
    {"ipc", "ipc"},           {"exceeds_target", "exceeds_target"},
    {"partial", "partial"},   {0},
};

static double number_at(const json_t *object, const char *key)
{
    return number_or(object, key, NAN);
}

static struct short_text rate_text(const json_t *object, const char *key)
{
    return cell_text(CELL_NUMBER, number_at(object, key));
}

static void add_bars(struct document *document, const json_t *rows, const char *label,
                     const char *caption)
{
    struct chart *chart = document_chart(document, CHART_BARS, "%s", caption);
    bool ranking = strcmp(label, "workload") == 0;
    double target = number_at(document->data, "target_fit");
    chart->x = (struct axis){setting_boolean(document->data, "relative") ? "SDC rate, relative"
                                                                         : "SDC rate in FIT",
                             CELL_NUMBER, .from_zero = true,
                             .has_reference = ranking && !isnan(target), .reference = target};
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        chart_add_bar(chart,
                      (struct bar){setting_text(row, label), number_at(row, "sdc_fit"),
                                   setting_number(row, "sdc_low"), setting_number(row, "sdc_high"),
                                   outcome_colour(OUTCOME_SDC)});
    }
}

static const char *verdict_of(const json_t *workload)
{
    return term_for_verdict(setting_boolean(workload, "exceeds_target"),
                            setting_boolean(workload, "target_in_interval"));
}

static bool has_target(const struct document *document)
{
    return !isnan(number_at(document->data, "target_fit"));
}

static void add_ranking(struct document *document, const json_t *workloads)
{
    json_t *rows = json_array();
    struct buffer names = {0};
    for (size_t i = 0; i < json_array_size(workloads); i++) {
        json_t *row = json_copy(json_array_get(workloads, i));
        if (has_target(document))
            json_object_set_new(row, "verdict", json_string(verdict_of(row)));
        if (setting_boolean(row, "exceeds_target"))
            buffer_print(&names, "%s%s", names.size ? ", " : "", setting_text(row, "workload"));
        json_array_append_new(rows, row);
    }
    const json_t *worst = json_array_get(workloads, 0);
    document_heading(document, 1, "Two-level SDC rates of %zu workloads", json_array_size(rows));
    document_answer(document, "%s has the highest SDC rate: %s (%s).",
                    setting_text(worst, "workload"), rate_text(worst, "sdc_fit").text,
                    setting_text(worst, "unit"));
    if (has_target(document))
        document_paragraph(document, "Above the target of %s: %s.",
                           rate_text(document->data, "target_fit").text,
                           names.size ? buffer_text(&names) : "none");
    add_bars(document, rows, "workload", "The SDC rate of each workload.");
    document_table(document, ranking_columns, rows);
    buffer_finish(&names);
    json_decref(rows);
}

static void add_rates(struct document *document, const json_t *workload)
{
    static const char *const figures[][4] = {
        {"SDC rate", "sdc_fit", "sdc_low", "sdc_high"},
        {"DUE rate (crashes and hangs)", "due_fit", "due_low", "due_high"},
        {"rate of `detected`", "detected_fit", "detected_low", "detected_high"},
        {"IPA-only SDC rate", "ipa_only", "", ""},
        {"APA-only SDC probability", "apa_only", "", ""},
    };
    json_t *rows = json_array();
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        const char *const *keys = figures[i];
        bool ranges = number_at(workload, keys[2]) < number_at(workload, keys[3]);
        if (!isnan(number_at(workload, keys[1])))
            json_array_append_new(
                rows,
                json_pack("{ss sO sO* sO* sO*}", "figure", keys[0], "value",
                          json_object_get(workload, keys[1]), "low",
                          ranges ? json_object_get(workload, keys[2]) : NULL, "high",
                          ranges ? json_object_get(workload, keys[3]) : NULL, "unit",
                          i + 1 < COUNT_OF(figures) ? json_object_get(workload, "unit") : NULL));
    }
    document_table(document, rate_columns, rows);
    json_decref(rows);
}

static void add_answer(struct document *document, const json_t *workload)
{
    struct buffer text = {0};
    buffer_print(&text, "The SDC rate is %s %s", rate_text(workload, "sdc_fit").text,
                 setting_boolean(workload, "relative") ? "in relative units" : "FIT");
    if (number_at(workload, "sdc_low") < number_at(workload, "sdc_high"))
        buffer_print(&text, " (%g%% interval: %s to %s)", 100 * number_at(workload, "confidence"),
                     rate_text(workload, "sdc_low").text, rate_text(workload, "sdc_high").text);
    buffer_print(&text, ", from the %s of instructions that the rate table covers.",
                 cell_text(CELL_PERCENT, number_at(workload, "covered")).text);
    if (has_target(document))
        buffer_print(&text, " It %s the target of %s.", verdict_of(workload),
                     rate_text(document->data, "target_fit").text);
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
    json_t *rows = json_copy(json_object_get(workload, key));
    size_t count = json_array_size(rows);
    while (json_array_size(rows) > MOST_CODE_PARTS)
        json_array_remove(rows, json_array_size(rows) - 1);
    if (count) {
        document_heading(document, 2, "%s%s", heading,
                         count > MOST_CODE_PARTS ? " (the worst; JSON and CSV have all)" : "");
        document_table(document, code_columns, rows);
    }
    json_decref(rows);
}

static void add_workload(struct document *document, json_t *workload)
{
    document_heading(document, 1, "Two-level SDC rate of %s", setting_text(workload, "workload"));
    add_warnings(document, workload);
    add_answer(document, workload);
    add_rates(document, workload);
    document_heading(document, 2, "By group");
    add_bars(document, json_object_get(workload, "groups"), "group", "Each group's part.");
    document_table(document, group_columns, json_object_get(workload, "groups"));
    add_code_parts(document, workload, "kernels", "By kernel");
    add_code_parts(document, workload, "functions", "By function");
    document_heading(document, 2, "By group and manifestation");
    document_table(document, pair_columns, json_object_get(workload, "pairs"));
    document_heading(document, 2, "Set-up");
    document_facts(document, fact_columns, workload);
}

static void add_csv_rows(json_t *rows, json_t *workload)
{
    static const char *const scopes[][3] = {{"groups", "group", "group"},
                                            {"kernels", "kernel", "name"},
                                            {"functions", "function", "name"}};
    static const char *const inherited[] = {"workload", "rank", "unit", "partial"};
    json_t *whole = json_copy(workload);
    json_object_set_new(whole, "scope", json_string("workload"));
    json_object_set(whole, "share", json_object_get(workload, "covered"));
    json_array_append_new(rows, whole);
    for (size_t scope = 0; scope < COUNT_OF(scopes); scope++) {
        const json_t *parts = json_object_get(workload, scopes[scope][0]);
        for (size_t i = 0; i < json_array_size(parts); i++) {
            json_t *row = json_copy(json_array_get(parts, i));
            json_object_set_new(row, "scope", json_string(scopes[scope][1]));
            json_object_set(row, "name", json_object_get(row, scopes[scope][2]));
            for (size_t key = 0; key < COUNT_OF(inherited); key++)
                json_object_set(row, inherited[key], json_object_get(workload, inherited[key]));
            json_array_append_new(rows, row);
        }
    }
}

void two_level_present(struct document *document)
{
    const json_t *workloads = json_object_get(document->data, "workloads");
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
