/* The figures of accelerator_figures.c, for people. */
#include "coordinator/report/protection/accelerator.h"

#include "common/setting.h"
#include "coordinator/report/document/value.h"
#include "coordinator/report/estimates.h"
#include "coordinator/report/protection/protection.h"

enum { MOST_WORST_PARTS = 10, MOST_BITS = 64 };

static const struct column case_columns[] = {
    {"node", "node", CELL_TEXT},
    {"raw_fit", "raw", CELL_NUMBER},
    {"logic_fit", "logic", CELL_NUMBER},
    {"sdc_rate.estimate", "FIT", CELL_NUMBER},
    {"sdc_rate.low", "low", CELL_NUMBER},
    {"sdc_rate.high", "high", CELL_NUMBER},
    {"sdc_per_inference.estimate", "per inference", CELL_NUMBER},
    {0},
};

static const struct column level_columns[] = {
    {"level", "ASIL", CELL_TEXT},
    {"budget_fit", "budget, FIT", CELL_NUMBER},
    {"budget_per_inference", "per inference", CELL_NUMBER},
    {"used", "used", CELL_PERCENT},
    {"verdict", "verdict", CELL_TEXT},
    {0},
};

/* Each table shows those that its rows have. */
static const struct column part_columns[] = {
    {"block", "block", CELL_TEXT},
    {"register", "register", CELL_TEXT},
    {"layer", "layer", CELL_TEXT},
    {"bit", "bit", CELL_PLAIN},
    {"sdc_share", "share", CELL_PERCENT},
    {"sdc_rate.estimate", "FIT", CELL_NUMBER},
    {"sdc_rate.low", "low", CELL_NUMBER},
    {"sdc_rate.high", "high", CELL_NUMBER},
    {0},
};

static void append_rate(struct buffer *out, const json_t *figure, const char *unit)
{
    double low = setting_number(figure, "low"), high = setting_number(figure, "high");
    buffer_print(out, "%s %s", cell_at(CELL_NUMBER, figure, "estimate").text, unit);
    if (low < high)
        buffer_print(out, " (%s to %s)", cell_text(CELL_NUMBER, low).text,
                     cell_text(CELL_NUMBER, high).text);
}

static void add_rates(struct document *document, const json_t *figures)
{
    struct buffer text = {0};
    protection_append_rates(&text, figures);
    buffer_print(&text, ", the flip-flops cause SDCs at ");
    append_rate(&text, json_object_get(figures, "sdc_rate"), "FIT");
    buffer_print(&text, ", or ");
    append_rate(&text, json_object_get(figures, "sdc_per_inference"), "per inference");
    document_heading(document, 2, "SDC rate of the accelerator, with %g%% intervals",
                     100 * setting_number(figures, "confidence"));
    document_answer(document, "At %s.", buffer_text(&text));
    buffer_finish(&text);
    document_table(document, case_columns, json_object_get(figures, "cases"));
    document_paragraph(
        document,
        "Raw and logic rates are in FIT/MB. Inferences of %s cycles at %g MHz follow each other "
        "without a pause, and SRAM counts as protected.%s",
        text_count(setting_integer(figures, "cycles_per_inference")).text,
        setting_number(figures, "hertz") / 1e6,
        setting_number(figures, "logic_fit") > 0
            ? ""
            : " `--logic-fit` or `--fan-in` adds logic faults.");
}

static void add_levels(struct document *document, const json_t *figures)
{
    json_t *levels = json_object_get(figures, "asil");
    if (json_array_size(levels)) {
        document_heading(document, 2, "ASIL budgets for %g%% of the chip",
                         100 * setting_number(figures, "chip_share"));
        document_table(document, level_columns, levels);
    }
    if (!setting_boolean(figures, "chip_share_given"))
        document_paragraph(
            document, "%s`--chip-share` gives the accelerator's share of your chip.",
            json_array_size(levels) ? "That share is assumed from the number of MACs; " : "");
    document_paragraph(
        document,
        "The model has %s flip-flops. A real design may have many more, and the rate grows "
        "with them: `upset protect --blocks` takes your own counts.",
        text_count(setting_integer(figures, "flip_flops")).text);
    protection_add_caveat(document);
}

static void add_bars(struct document *document, const json_t *rows, const char *key)
{
    struct chart *chart = document_chart(document, CHART_BARS, "The SDC rate by %s.", key);
    chart->x = (struct axis){"SDC rate in FIT", CELL_NUMBER, .from_zero = true};
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        struct buffer label = {0};
        cell_append(&label, CELL_TEXT, json_object_get(row, key));
        estimates_add_bar(chart, buffer_text(&label), json_object_get(row, "sdc_rate"),
                          outcome_colour(OUTCOME_SDC));
        buffer_finish(&label);
    }
}

static void add_parts(struct document *document, json_t *parts, const char *key, size_t most)
{
    if (!json_array_size(parts))
        return;
    json_t *rows = value_first_rows(parts, most);
    document_heading(document, 2, "SDC rate by %s (%sview sdc_by_%s)", key,
                     json_array_size(parts) > most ? "more in the " : "", key);
    if (document->illustrated)
        add_bars(document, rows, key);
    else
        document_table(document, part_columns, rows);
    json_decref(rows);
}

void accelerator_add_sections(struct document *document, const json_t *campaign)
{
    const json_t *figures = json_object_get(campaign, "accelerator");
    const char *note = setting_text(campaign, "accelerator_note");
    if (note)
        document_paragraph(document,
                           "The campaign has no SDC rate per inference or ASIL verdict: %s.", note);
    if (!json_is_object(figures))
        return;
    add_rates(document, figures);
    add_levels(document, figures);
    add_parts(document, json_object_get(figures, "blocks"), "block", SIZE_MAX);
    add_parts(document, json_object_get(figures, "registers"), "register", MOST_WORST_PARTS);
    add_parts(document, json_object_get(figures, "layers"), "layer", MOST_WORST_PARTS);
    add_parts(document, json_object_get(figures, "bits"), "bit", MOST_BITS);
    const json_t *protection = json_object_get(figures, "protection");
    if (json_is_object(protection)) {
        document_heading(document, 2, "Protection (more from `upset protect`)");
        protection_add_summary(document, protection);
    }
}
