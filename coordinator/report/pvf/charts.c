#include "coordinator/report/pvf/charts.h"

#include <math.h>
#include <stdlib.h>

#include "common/setting.h"

/* More dots would only hide each other, and swell the page. */
enum { MOST_DOTS = 1000 };

static const char factor_title[] = "performance vulnerability factor";

static void add_points(struct chart *chart, const json_t *rows, const char *x, const char *y)
{
    size_t count = json_array_size(rows);
    for (size_t i = 0; i < count; i += (count + MOST_DOTS - 1) / MOST_DOTS)
        chart_add_point(chart, (struct point){setting_number(json_array_get(rows, i), x),
                                              setting_number(json_array_get(rows, i), y)});
}

void pvf_chart_curve(struct document *document, const json_t *program)
{
    struct chart *chart =
        document_chart(document, CHART_PLOT,
                       "The expected %s against the probability that a cell fails.", factor_title);
    chart->x = (struct axis){"cell failure probability", CELL_NUMBER, .logarithmic = true};
    chart->y = (struct axis){factor_title, CELL_PERCENT, .logarithmic = true};
    const json_t *curve = json_object_get(program, "curve");
    const json_t *arrays = json_object_get(program, "arrays");
    /* An array that costs next to nothing would squeeze all others to the top. */
    double least = setting_number(json_array_get(curve, 0), "expected_pvf") / 1000;
    for (size_t array = 0; json_array_size(arrays) > 1 && array < json_array_size(arrays);
         array++) {
        chart_add_series(chart, setting_text(json_array_get(arrays, array), "array"),
                         MARK_LINE | MARK_DASHED, outcome_colour(1 + array % (OUTCOME_COUNT - 1)));
        for (size_t i = 0; i < json_array_size(curve); i++) {
            const json_t *step = json_array_get(curve, i);
            const json_t *factor = json_array_get(json_object_get(step, "arrays"), array);
            if (json_number_value(factor) >= least)
                chart_add_point(chart, (struct point){setting_number(step, "pfail"),
                                                      json_number_value(factor)});
        }
    }
    chart_add_series(chart, "all arrays", MARK_LINE, COLOUR_MAIN);
    add_points(chart, curve, "pfail", "expected_pvf");
    chart_add_series(chart, NULL, MARK_DOTS, COLOUR_MAIN);
    const json_t *results = json_object_get(program, "results");
    for (size_t i = 0; i < json_array_size(results); i++) {
        const json_t *result = json_array_get(results, i);
        chart_add_point(chart, (struct point){setting_number(result, "pfail"),
                                              setting_number(result, "expected_pvf"),
                                              .label = setting_text(result, "node")});
    }
}

/* From where the first chips lie down to a share of `rarest`. */
static void add_bound(struct chart *chart, const json_t *points, double rarest)
{
    double before = 1;
    for (size_t i = 0; i < json_array_size(points) && before > rarest; i++) {
        const json_t *point = json_array_get(points, i);
        double factor = setting_number(point, "pvf"), slower = setting_number(point, "slower");
        if (slower > 0.9999)
            continue;
        if (before == 1)
            chart_add_point(chart, (struct point){factor, 1});
        chart_add_point(chart, (struct point){factor, fmax(slower, rarest)});
        before = slower;
    }
}

void pvf_chart_bounds(struct document *document, const json_t *program, const json_t *result)
{
    const json_t *bounds = json_object_get(result, "bounds");
    double one_in = setting_number(json_array_get(bounds, json_array_size(bounds) - 1), "one_in");
    const json_t *lower = setting_at(program, "distribution.lower");
    double rarest = fmin(0.01 / one_in, 1e-5);
    double any = setting_number(json_array_get(lower, 0), "slower");
    rarest = any > 0 ? fmin(rarest, any / 100) : rarest;
    struct chart *chart = document_chart(
        document, CHART_PLOT,
        "The distribution at %g lies between these bounds. The dashed line is 1 chip in %s.",
        setting_number(result, "pfail"), cell_text(CELL_COUNT, one_in).text);
    chart->x = (struct axis){factor_title, CELL_PERCENT};
    chart->y = (struct axis){"share of chips that are slower", CELL_NUMBER, .logarithmic = true,
                             .has_reference = true, .reference = 1 / one_in};
    chart_add_series(chart, "lower bound", MARK_STEPS, COLOUR_MAIN);
    add_bound(chart, lower, rarest);
    chart_add_series(chart, "upper bound", MARK_STEPS, COLOUR_SECOND);
    add_bound(chart, setting_at(program, "distribution.upper"), rarest);
}

void pvf_chart_validation(struct document *document, const json_t *validation)
{
    const json_t *points = json_object_get(validation, "points");
    struct chart *chart =
        document_chart(document, CHART_PLOT, "Predicted against simulated, a dot for each of %s.",
                       json_array_size(points) > MOST_DOTS ? "an even selection of the fault maps"
                                                           : "the fault maps");
    chart->x = (struct axis){"simulated performance vulnerability factor", CELL_PERCENT};
    chart->y = (struct axis){"predicted", CELL_PERCENT};
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < json_array_size(points); i++) {
        least = fmin(least, setting_number(json_array_get(points, i), "simulated"));
        most = fmax(most, setting_number(json_array_get(points, i), "simulated"));
    }
    chart_add_series(chart, "fault map", MARK_DOTS, COLOUR_MAIN);
    add_points(chart, points, "simulated", "predicted");
    chart_add_series(chart, "no error", MARK_LINE | MARK_DASHED, COLOUR_SECOND);
    chart_add_point(chart, (struct point){least, least});
    chart_add_point(chart, (struct point){most, most});
}

void pvf_chart_designs(struct document *document, const json_t *designs)
{
    struct chart *chart = document_chart(document, CHART_PLOT,
                                         "Each design, as its cell and the spare blocks in a set.");
    chart->x = (struct axis){"die yield", CELL_PERCENT};
    chart->y = (struct axis){factor_title, CELL_PERCENT, .logarithmic = true};
    for (int pareto = 0; pareto < 2; pareto++) {
        chart_add_series(chart, pareto ? "on the Pareto front" : "beaten by another", MARK_DOTS,
                         pareto ? COLOUR_MAIN : COLOUR_MUTED);
        for (size_t i = 0; i < json_array_size(designs); i++) {
            const json_t *design = json_array_get(designs, i);
            if (setting_boolean(design, "pareto") != pareto)
                continue;
            char *label = format_text("%s+%u", setting_text(design, "cell"),
                                      (unsigned)setting_integer(design, "spares"));
            chart_add_point(chart, (struct point){setting_number(design, "die_yield"),
                                                  setting_number(design, "expected_pvf"),
                                                  .label = pareto ? label : NULL});
            free(label);
        }
    }
}
