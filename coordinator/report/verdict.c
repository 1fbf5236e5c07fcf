#include "coordinator/report/verdict.h"

#include <math.h>
#include <stdlib.h>

#include "common/text.h"
#include "coordinator/report/comparison.h"
#include "coordinator/report/document/value.h"
#include "coordinator/report/estimates.h"
#include "coordinator/report/risks.h"
#include "coordinator/report/terms.h"

static const char *const sides[] = {"baseline", "hardened"};

static const struct column ratio_columns[] = {
    {"outcome", "", CELL_TEXT},           {"baseline", "baseline", CELL_COUNT},
    {"hardened", "hardened", CELL_COUNT}, {"ratio", "ratio", CELL_NUMBER},
    {"low", "low", CELL_NUMBER},          {"high", "high", CELL_NUMBER},
    {"verdict", "", CELL_TEXT},           {0},
};

static const struct column csv_columns[] = {
    {"space", "space"},
    {"outcome", "outcome"},
    {"baseline.estimate", "baseline"},
    {"hardened.estimate", "hardened"},
    {"ratio", "ratio"},
    {"low", "low"},
    {"high", "high"},
    {"exact", "exact"},
    {"verdict", "verdict"},
    {"baseline.low", "baseline_low"},
    {"baseline.high", "baseline_high"},
    {"hardened.low", "hardened_low"},
    {"hardened.high", "hardened_high"},
    {0},
};

static const struct column cost_columns[] = {
    {"cost", "", CELL_TEXT},
    {"baseline", "baseline", CELL_COUNT},
    {"hardened", "hardened", CELL_COUNT},
    {"ratio", "ratio", CELL_NUMBER},
    {0},
};

static const struct column side_columns[] = {
    {"side", "", CELL_TEXT},
    {"campaign", "campaign", CELL_TEXT},
    {"method", "method", CELL_TEXT},
    {"seed", "seed", CELL_PLAIN},
    {"database", "database", CELL_TEXT},
    {0},
};

static bool has_counts(const json_t *figure)
{
    return json_is_number(setting_at(figure, "baseline.estimate")) &&
           json_is_number(setting_at(figure, "hardened.estimate"));
}

/* With the digits that it takes not to read as 1. */
static struct short_text spell_ratio(double ratio)
{
    struct short_text spelled = {"infinite"};
    if (isfinite(ratio) && ratio >= 1000)
        return text_count((uint64_t)fmin(round(ratio), 0x1p63));
    for (int digits = 3; isfinite(ratio) && digits <= 17; digits++) {
        snprintf(spelled.text, sizeof spelled.text, "%.*g", digits, ratio);
        if (ratio == 1 || strcmp(spelled.text, "1") != 0)
            break;
    }
    return spelled;
}

static void append_ratio(struct buffer *out, const char *program, const json_t *figure)
{
    if (!has_counts(figure))
        buffer_print(out, "There is no estimate yet, only bounds on the ratio");
    else if (json_is_number(json_object_get(figure, "ratio")))
        buffer_print(out, "The hardened %s has %s%s times the failures", program,
                     setting_boolean(figure, "exact") ? "" : "about ",
                     spell_ratio(setting_number(figure, "ratio")).text);
    else if (setting_number(figure, "hardened.estimate") > 0)
        buffer_print(out, "Only the hardened %s was seen to fail", program);
    else
        buffer_print(out, "Neither %s was seen to fail", program);
    if (setting_boolean(figure, "exact"))
        buffer_print(out, " (exact).");
    else
        buffer_print(out, " (%s to %s).", spell_ratio(setting_number(figure, "low")).text,
                     spell_ratio(number_or(figure, "high", INFINITY)).text);
}

/* Two digits are all that such a forecast is good for. */
static uint64_t round_up(double count)
{
    double step = pow(10, fmax(0, floor(log10(count)) - 1));
    return (uint64_t)(ceil(count / step) * step);
}

static void append_advice(struct buffer *out, const json_t *space)
{
    if (!has_counts(json_object_get(space, "failures"))) {
        buffer_print(out, " Let the campaigns finish.");
        return;
    }
    uint64_t classes =
        setting_integer(space, "classes.baseline") + setting_integer(space, "classes.hardened");
    double needed = number_or(space, "samples_needed", INFINITY);
    if (needed < 1e15)
        buffer_print(out, " It would take about %s samples in each sampled campaign.",
                     text_count(round_up(needed)).text);
    else
        buffer_print(out, " The estimates are equal, so no number of samples is likely to tell.");
    if (2 * needed > (double)classes)
        buffer_print(out, " Scans of both settle it with %s experiments.",
                     text_count(classes).text);
}

static void add_verdict(struct document *document, const json_t *space, bool leads)
{
    const json_t *failures = json_object_get(space, "failures");
    bool is_space = json_object_get(space, "classes") != NULL;
    struct buffer text = {0};
    buffer_print(&text, "%s: %s. ",
                 is_space ? setting_text(space, "space") : "All stored bits together",
                 setting_text(failures, "verdict"));
    append_ratio(&text, term_for(document->data, "program"), failures);
    if (is_space && comparison_trend(failures) == TREND_UNKNOWN)
        append_advice(&text, space);
    double factor = number_or(space, "samples_factor", INFINITY);
    if (factor < 1e15)
        buffer_print(&text, " It would take about %s times the samples.",
                     text_count(round_up(factor)).text);
    (leads ? document_answer : document_paragraph)(document, "%s", buffer_text(&text));
    buffer_finish(&text);
}

static void add_warnings(struct document *document)
{
    const json_t *warnings = json_object_get(document->data, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        document_warning(document, "%s", json_string_value(json_array_get(warnings, i)));
}

/* Each space's failures and then its outcomes, as flat rows. */
static json_t *flatten(const json_t *spaces)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(spaces); i++) {
        const json_t *space = json_array_get(spaces, i);
        const json_t *outcomes = json_object_get(space, "outcomes");
        for (size_t k = 0; k <= json_array_size(outcomes); k++) {
            json_t *row = json_pack("{sO ss}", "space", json_object_get(space, "space"), "outcome",
                                    "failures");
            json_object_update(row, k ? json_array_get(outcomes, listed_outcomes[k - 1])
                                      : json_object_get(space, "failures"));
            json_array_append_new(rows, row);
        }
    }
    return rows;
}

static bool is_total(const json_t *row)
{
    return strcmp(setting_text(row, "outcome"), "failures") == 0;
}

static bool never_occurs(const json_t *row)
{
    return has_counts(row) &&
           setting_number(row, "baseline.estimate") + setting_number(row, "hardened.estimate") == 0;
}

static double ratio_in(const json_t *row)
{
    return number_or(row, "ratio", has_counts(row) && !never_occurs(row) ? INFINITY : NAN);
}

static json_t *row_for_people(json_t *row)
{
    json_t *shown = json_copy(row);
    bool is_part = !is_total(row) && setting_text(row, "verdict");
    json_object_set_new(
        shown, "outcome",
        json_sprintf("%s%s", is_part ? "    " : "  ", setting_text(row, "outcome")));
    /* Two estimates with all their digits would not fit a line. Exact counts are integers. */
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        json_t *count = json_object_get(json_object_get(row, sides[i]), "estimate");
        double estimate = json_real_value(count);
        json_object_set_new(shown, sides[i],
                            estimate >= 1e11 ? json_sprintf("%.3e", estimate) : json_incref(count));
    }
    if (setting_text(row, "verdict") && comparison_trend(row) == TREND_UNKNOWN)
        json_object_set_new(shown, "verdict", json_string("?"));
    const struct {
        const char *key;
        double value;
    } numbers[] = {
        {"ratio", ratio_in(row)},
        {"low", setting_boolean(row, "exact") ? NAN : number_or(row, "low", INFINITY)},
        {"high", setting_boolean(row, "exact") ? NAN : number_or(row, "high", INFINITY)},
    };
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        json_object_set_new(shown, numbers[i].key,
                            isnan(numbers[i].value)
                                ? json_null()
                                : json_string(spell_ratio(numbers[i].value).text));
    return shown;
}

static void add_point(struct chart *chart, const json_t *row)
{
    char *label = format_text("%s: %s", setting_text(row, "space"), setting_text(row, "outcome"));
    chart_add_bar(chart, (struct bar){label, ratio_in(row), number_or(row, "low", INFINITY),
                                      number_or(row, "high", INFINITY),
                                      is_total(row) ? COLOUR_MAIN : COLOUR_MUTED});
    free(label);
}

static void add_ratios(struct document *document, const json_t *spaces)
{
    json_t *rows = flatten(spaces), *shown = json_array();
    bool exact = true;
    for (size_t i = 0; i < json_array_size(rows); i++)
        exact &= setting_boolean(json_array_get(rows, i), "exact");
    if (exact)
        document_heading(document, 2, "Exact counts, and their ratio hardened / baseline");
    else
        document_heading(document, 2,
                         "Counts, and their ratio hardened / baseline with its %g%% interval",
                         100 * setting_number(document->data, "confidence"));
    struct chart *chart = document_chart(
        document, CHART_POINTS, "Left of the dashed line, the hardened %s fails less often.",
        term_for(document->data, "program"));
    chart->x = (struct axis){"hardened / baseline", CELL_NUMBER, .logarithmic = true,
                             .has_reference = true, .reference = 1};
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i);
        if (never_occurs(row) && !is_total(row))
            continue;
        if (is_total(row))
            json_array_append_new(shown,
                                  json_pack("{sO}", "outcome", json_object_get(row, "space")));
        json_array_append_new(shown, row_for_people(row));
        if (setting_text(row, "verdict"))
            add_point(chart, row);
    }
    document_table(document, ratio_columns, shown);
    document_csv(document, csv_columns, rows);
    json_decref(shown);
    json_decref(rows);
    if (setting_boolean(document->data, "shared_draws"))
        document_paragraph(document,
                           "The campaigns have the same seed, so their errors may be related, and "
                           "the intervals allow for the worst case. With another sampling.seed in "
                           "one of them they are up to 30%% narrower.");
}

static void add_row(json_t *rows, json_t *source, const char *key, const char *title)
{
    json_t *row = json_copy(source);
    json_object_set_new(row, key, json_string(title));
    json_array_append_new(rows, row);
}

static void add_cost(struct document *document)
{
    json_t *rows = json_array();
    add_row(rows, setting_at(document->data, "cost.golden_cycles"), "cost", "golden cycles");
    add_row(rows, setting_at(document->data, "cost.memory_bytes"), "cost", "memory, bytes");
    document_heading(document, 2, "Cost");
    document_table(document, cost_columns, rows);
    json_decref(rows);
}

static void add_sides(struct document *document)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < COUNT_OF(sides); i++)
        add_row(rows, json_object_get(document->data, sides[i]), "side", sides[i]);
    document_heading(document, 2, "Campaigns");
    document_table(document, side_columns, rows);
    json_decref(rows);
}

void verdict_arrange(struct document *document)
{
    const json_t *data = document->data;
    json_t *spaces = json_copy(json_object_get(data, "spaces"));
    json_t *together = json_object_get(data, "together");
    document_heading(document, 1, "Campaign %s against its baseline %s",
                     setting_text(data, "hardened.campaign"),
                     setting_text(data, "baseline.campaign"));
    if (json_is_object(together))
        add_verdict(document, together, true);
    for (size_t i = 0; i < json_array_size(spaces); i++)
        add_verdict(document, json_array_get(spaces, i), !json_is_object(together));
    add_warnings(document);
    if (json_is_object(together))
        json_array_append(spaces, together);
    add_ratios(document, spaces);
    json_decref(spaces);
    add_cost(document);
    risks_add_sections(document, "The baseline", setting_at(data, "baseline.rates"));
    char *title = format_text("The hardened %s", term_for(data, "program"));
    risks_add_sections(document, title, setting_at(data, "hardened.rates"));
    free(title);
    if (json_is_object(setting_at(data, "baseline.rates.together")))
        document_paragraph(document,
                           "FIT and mean time to failure are for runs without a pause, so they "
                           "flatter a slower %s. For the same work, go by the failure "
                           "probability of a run.",
                           term_for(data, "program"));
    add_sides(document);
}
