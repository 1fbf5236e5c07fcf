/* The figures of protection_figures.c, for people and for spreadsheets. */
#include "coordinator/report/protection/protection.h"

#include <stdlib.h>

#include "common/setting.h"
#include "coordinator/report/estimates.h"

enum { MOST_LISTED_POINTS = 60, MOST_DOTTED_POINTS = 200, MOST_NAMED_BLOCKS = 8 };

static const struct column choice_columns[] = {
    {"block", "block", CELL_TEXT},
    {"flip_flops", "flip-flops", CELL_COUNT},
    {"p_sdc.estimate", "SDC", CELL_PERCENT},
    {"sdc_rate.estimate", "unprotected FIT", CELL_NUMBER},
    {"best", "best", CELL_TEXT},
    {"cautious", "cautious", CELL_TEXT},
    {0},
};

static const struct column front_columns[] = {
    {"area_overhead", "area", CELL_PERCENT},
    {"fit", "FIT", CELL_NUMBER},
    {"sdc_rate.high", "high", CELL_NUMBER},
    {"summary", "protection", CELL_TEXT},
    {0},
};

static const struct column technique_columns[] = {
    {"technique", "technique", CELL_TEXT},
    {"block_cost", "block cost", CELL_PERCENT},
    {"flip_flop_cost", "flip-flop cost", CELL_PERCENT},
    {"upsets_left", "upsets left", CELL_PERCENT},
    {"logic_left", "logic faults left", CELL_PERCENT},
    {0},
};

/* A column for each block follows these. */
static const struct column csv_columns[] = {
    {"kind", "kind"},
    {"area_overhead", "area_overhead"},
    {"areas", "areas"},
    {"sdc_rate.estimate", "sdc_rate"},
    {"sdc_rate.low", "sdc_rate_low"},
    {"sdc_rate.high", "sdc_rate_high"},
    {"sdc_per_inference.estimate", "sdc_per_inference"},
    {"sdc_per_inference.low", "sdc_per_inference_low"},
    {"sdc_per_inference.high", "sdc_per_inference_high"},
    {"holds_at_upper_limit", "holds_at_upper_limit"},
    {"partial", "partial"},
};

static bool has(const json_t *object, const char *key)
{
    return json_is_number(setting_at(object, key));
}

void protection_append_rates(struct buffer *out, const json_t *figures)
{
    buffer_print(out, "%g FIT/MB", setting_number(figures, "raw_fit"));
    if (setting_text(figures, "node"))
        buffer_print(out, " (%s)", setting_text(figures, "node"));
    if (setting_number(figures, "logic_fit") == 0)
        buffer_print(out, ", without logic faults");
    else
        buffer_print(out, ", with %s FIT/MB more from logic faults",
                     cell_at(CELL_NUMBER, figures, "logic_fit").text);
    if (has(figures, "fan_in"))
        buffer_print(out, " (a fan-in of %g)", setting_number(figures, "fan_in"));
}

static void append_target(struct buffer *out, const json_t *figures)
{
    const char *asil = setting_text(figures, "target_asil");
    const json_t *front = json_object_get(figures, "pareto");
    bool met = has(figures, "best.fit");
    bool unneeded =
        met && setting_number(figures, "best.fit") == setting_number(figures, "unprotected_fit");
    buffer_print(out, "%s meets %s%s%s of %s FIT",
                 unneeded ? "With no protection, the design"
                 : met    ? "The cheapest choice that"
                          : "No choice",
                 asil ? "the ASIL " : "the target", asil ? asil : "", asil ? " budget" : "",
                 cell_at(CELL_NUMBER, figures, "target_fit").text);
    if (unneeded)
        buffer_print(out, ".");
    else if (met)
        buffer_print(out, " adds %s to the area, and leaves %s FIT.",
                     cell_at(CELL_PERCENT, figures, "best.area_overhead").text,
                     cell_at(CELL_NUMBER, figures, "best.fit").text);
    else
        buffer_print(
            out, ": the lowest rate in reach is %s FIT.",
            cell_at(CELL_NUMBER, json_array_get(front, json_array_size(front) - 1), "fit").text);
}

static void add_answer(struct document *document, const json_t *figures)
{
    struct buffer text = {0};
    if (has(figures, "target_fit")) {
        append_target(&text, figures);
        buffer_print(&text, " ");
    } else if (has(figures, "area_budget")) {
        buffer_print(&text, "The best choice within %s more area adds %s, and leaves %s FIT. ",
                     cell_at(CELL_PERCENT, figures, "area_budget").text,
                     cell_at(CELL_PERCENT, figures, "best.area_overhead").text,
                     cell_at(CELL_NUMBER, figures, "best.fit").text);
    }
    buffer_print(&text, "Unprotected, the SDC rate is %s FIT at ",
                 cell_at(CELL_NUMBER, figures, "unprotected_fit").text);
    protection_append_rates(&text, figures);
    document_answer(document, "%s.", buffer_text(&text));
    buffer_finish(&text);
}

static void add_upper_limit(struct document *document, const json_t *figures)
{
    const json_t *holds = setting_at(figures, "best.holds_at_upper_limit");
    double percent = 100 * setting_number(figures, "confidence");
    struct short_text high = cell_at(CELL_NUMBER, figures, "best.sdc_rate.high");
    if (json_is_true(holds))
        document_paragraph(document,
                           "It still holds at the upper limit of its %g%% interval, %s FIT.",
                           percent, high.text);
    else if (json_is_false(holds))
        document_warning(document,
                         "It does not hold at the upper limit of its %g%% interval, %s FIT. "
                         "More samples would narrow the interval.",
                         percent, high.text);
    else if (has(figures, "best.sdc_rate.high"))
        document_paragraph(document, "Its %g%% interval is %s to %s FIT.", percent,
                           cell_at(CELL_NUMBER, figures, "best.sdc_rate.low").text, high.text);
    else if (has(figures, "best.fit") && has(figures, "target_fit"))
        document_paragraph(document, "The table has no column samples, so there is no confidence "
                                     "limit to hold this against.");
    if (has(figures, "cautious.fit"))
        document_paragraph(document,
                           "The cautious choice is the cheapest that holds with every block "
                           "at its own upper limit. It adds %s, and leaves %s FIT.",
                           cell_at(CELL_PERCENT, figures, "cautious.area_overhead").text,
                           cell_at(CELL_NUMBER, figures, "cautious.fit").text);
    if (has(figures, "best.sdc_per_inference.estimate"))
        document_paragraph(document, "The best choice has %s SDCs per inference.",
                           cell_at(CELL_NUMBER, figures, "best.sdc_per_inference.estimate").text);
}

static void add_choice(struct document *document, const json_t *figures)
{
    json_t *rows = json_deep_copy(json_object_get(figures, "blocks"));
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i);
        const char *block = setting_text(row, "block");
        json_object_update_new(
            row, json_pack("{sO* sO*}", "best",
                           json_object_get(setting_at(figures, "best.choice"), block), "cautious",
                           json_object_get(setting_at(figures, "cautious.choice"), block)));
    }
    document_table(document, choice_columns, rows);
    json_decref(rows);
}

static struct point point_of(const json_t *choice, const char *label)
{
    struct figure rate = estimates_figure_at(choice, "sdc_rate");
    return (struct point){setting_number(choice, "area_overhead"), rate.value, rate.low, rate.high,
                          label};
}

static void add_plot(struct document *document, const json_t *figures)
{
    const json_t *front = json_object_get(figures, "pareto");
    size_t count = json_array_size(front);
    double target = setting_number(figures, "target_fit");
    struct point first = point_of(json_array_get(front, 0), NULL),
                 last = point_of(json_array_get(front, count - 1), NULL);
    bool logarithmic =
        count > 2 && !(has(figures, "best.fit") && setting_number(figures, "best.fit") == 0);
    /* A target far above the front would squeeze it into a corner. */
    bool shows_target = target > 0 && target <= 10 * first.y;
    struct buffer caption = {0};
    buffer_print(&caption, "The Pareto front: the lowest SDC rate for each area.");
    if (logarithmic && last.y == 0)
        buffer_print(&caption, " The rate reaches 0, below this scale, at %s.",
                     cell_text(CELL_PERCENT, last.x).text);
    if (shows_target || has(figures, "area_budget"))
        buffer_print(&caption, " The dashed line is the %s.", shows_target ? "target" : "budget");
    struct chart *chart = document_chart(document, CHART_PLOT, "%s", buffer_text(&caption));
    buffer_finish(&caption);
    chart->x = (struct axis){"added area", CELL_PERCENT, .from_zero = true,
                             .has_reference = has(figures, "area_budget"),
                             .reference = setting_number(figures, "area_budget")};
    chart->y = (struct axis){"SDC rate in FIT", CELL_NUMBER,  logarithmic,
                             !logarithmic,      shows_target, target};
    chart_add_series(chart, "Pareto front",
                     MARK_STEPS | (count <= MOST_DOTTED_POINTS ? MARK_DOTS : 0), COLOUR_MAIN);
    for (size_t i = 0; i < count; i++) {
        struct point point = point_of(json_array_get(front, i), NULL);
        chart_add_point(chart, (struct point){point.x, point.y});
    }
    if (has(figures, "best.fit")) {
        chart_add_series(chart, "best choice", MARK_DOTS, COLOUR_SECOND);
        chart_add_point(chart, point_of(json_object_get(figures, "best"), "best"));
    }
}

void protection_add_summary(struct document *document, const json_t *figures)
{
    add_answer(document, figures);
    add_upper_limit(document, figures);
    if (strcmp(setting_text(figures, "areas"), "given") != 0)
        document_paragraph(
            document, "No areas were given, so flip-flop counts stand for them. That "
                      "leaves out the logic, and so overstates the cost of hardened flip-flops "
                      "against that of DMR. `upset protect --areas FILE` takes real ones.");
    add_choice(document, figures);
    add_plot(document, figures);
}

void protection_add_caveat(struct document *document)
{
    document_paragraph(document, "This is an estimate from a model, not a certification. It counts "
                                 "SDCs only, and intervals cover only the error of sampling.");
}

/* "dmr: TSU WD; quatro: AO", or with counts where names would not fit. */
static json_t *summarise(const json_t *figures, json_t *choice)
{
    const json_t *techniques = json_object_get(figures, "techniques");
    struct buffer text = {0}, names = {0};
    for (size_t i = 1; i < json_array_size(techniques); i++) {
        const json_t *technique = json_object_get(json_array_get(techniques, i), "technique");
        size_t count = 0;
        for (void *at = json_object_iter(choice); at; at = json_object_iter_next(choice, at))
            if (json_equal(json_object_iter_value(at), technique)) {
                buffer_print(&names, " %s", json_object_iter_key(at));
                count++;
            }
        if (count)
            buffer_print(&text, "%s%s:", text.size ? "; " : "", json_string_value(technique));
        if (count && json_object_size(choice) > MOST_NAMED_BLOCKS)
            buffer_print(&text, " %zu", count);
        else if (count)
            buffer_print(&text, "%s", buffer_text(&names));
        names.size = 0;
    }
    json_t *summary = json_string(text.size ? buffer_text(&text) : "none");
    buffer_finish(&text);
    buffer_finish(&names);
    return summary;
}

static void add_front(struct document *document, const json_t *figures)
{
    const json_t *front = json_object_get(figures, "pareto");
    size_t count = json_array_size(front),
           listed = count < MOST_LISTED_POINTS ? count : MOST_LISTED_POINTS;
    json_t *rows = json_array();
    for (size_t i = 0; i < listed; i++) {
        json_t *row = json_copy(json_array_get(front, i ? i * (count - 1) / (listed - 1) : 0));
        json_object_set_new(row, "summary", summarise(figures, json_object_get(row, "choice")));
        json_array_append_new(rows, row);
    }
    document_heading(document, 2, "Pareto front of added area against SDC rate");
    if (!setting_boolean(figures, "pareto_complete"))
        document_warning(document,
                         "The whole front has too many points to list. These are the ones "
                         "on its convex hull; each is on the front, and the best choice is exact.");
    if (listed < count)
        document_paragraph(document, "Here are %zu of %s points; JSON and CSV have all.", listed,
                           text_count(count).text);
    document_table(document, front_columns, rows);
    json_decref(rows);
}

void protection_present(struct document *document)
{
    const json_t *figures = document->data;
    document_heading(document, 1, "Protection of %s", setting_text(figures, "design"));
    if (setting_boolean(figures, "partial"))
        document_warning(document, "This result is partial: the campaign is not finished, and "
                                   "estimates use whole rounds only.");
    protection_add_summary(document, figures);
    add_front(document, figures);
    document_heading(document, 2, "Techniques");
    document_table(document, technique_columns, json_object_get(figures, "techniques"));
    protection_add_caveat(document);
}

/* The name of a block may hold a dot, so the key of its column is its number. */
static void add_csv_row(json_t *rows, const json_t *figures, const char *kind, json_t *point,
                        const struct column *columns)
{
    if (!json_is_object(point))
        return;
    json_t *row = json_copy(point);
    for (const struct column *column = columns + COUNT_OF(csv_columns); column->key; column++)
        json_object_set(row, column->key,
                        json_object_get(json_object_get(point, "choice"), column->title));
    json_object_update_new(row, json_pack("{ss sO sO}", "kind", kind, "areas",
                                          json_object_get(figures, "areas"), "partial",
                                          json_object_get(figures, "partial")));
    json_array_append_new(rows, row);
}

void protection_tabulate(struct document *document)
{
    const json_t *figures = document->data, *blocks = json_object_get(figures, "blocks");
    const json_t *front = json_object_get(figures, "pareto");
    size_t count = COUNT_OF(csv_columns) + json_array_size(blocks) + 1;
    struct column *columns = allocate(count, sizeof *columns + sizeof(struct short_text));
    struct short_text *keys = (struct short_text *)(columns + count);
    memcpy(columns, csv_columns, sizeof csv_columns);
    for (size_t i = 0; i < json_array_size(blocks); i++) {
        keys[i] = text_count(i);
        columns[COUNT_OF(csv_columns) + i] =
            (struct column){keys[i].text, setting_text(json_array_get(blocks, i), "block")};
    }
    json_t *rows = json_array();
    add_csv_row(rows, figures, "best", json_object_get(figures, "best"), columns);
    add_csv_row(rows, figures, "cautious", json_object_get(figures, "cautious"), columns);
    for (size_t i = 0; i < json_array_size(front); i++)
        add_csv_row(rows, figures, setting_boolean(figures, "pareto_complete") ? "pareto" : "hull",
                    json_array_get(front, i), columns);
    document_csv(document, columns, rows);
    json_decref(rows);
    free(columns);
}
