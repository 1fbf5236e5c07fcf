/* pvf_present(): the performance vulnerability factor, for people and for spreadsheets. */
#include "coordinator/report/pvf/pvf.h"

#include <math.h>

#include "common/setting.h"
#include "coordinator/report/pvf/charts.h"

static const struct column result_columns[] = {
    {"shown_pfail", "pfail", CELL_TEXT},
    {"node", "node", CELL_TEXT},
    {"expected_misses", "misses", CELL_NUMBER},
    {"expected_mispredictions", "mispredictions", CELL_NUMBER},
    {"expected_pvf", "expected", CELL_PERCENT},
    {"mean_pvf", "mean", CELL_PERCENT},
    {0},
};

static const struct column array_columns[] = {
    {"array", "array", CELL_TEXT},
    {"faulty_cells", "faulty cells", CELL_NUMBER},
    {"expected_misses", "misses", CELL_NUMBER},
    {"expected_mispredictions", "mispredictions", CELL_NUMBER},
    {"expected_pvf", "expected", CELL_PERCENT},
    {"mean_pvf", "mean", CELL_PERCENT},
    {0},
};

static const struct column bound_columns[] = {
    {"shown_pfail", "pfail", CELL_TEXT},   {"array", "array", CELL_TEXT},
    {"one_in", "1 chip in", CELL_COUNT},   {"low", "lower bound", CELL_PERCENT},
    {"high", "upper bound", CELL_PERCENT}, {0},
};

static const struct column spare_columns[] = {
    {"spares", "spare blocks a set", CELL_COUNT},
    {"expected_pvf", "expected", CELL_PERCENT},
    {0},
};

static const struct column fault_columns[] = {
    {"array", "array", CELL_TEXT},
    {"misses", "misses", CELL_COUNT},
    {"mispredictions", "mispredictions", CELL_COUNT},
    {"pvf", "factor", CELL_PERCENT},
    {0},
};

static const struct column penalty_columns[] = {
    {"array", "array", CELL_TEXT},
    {"entries", "entries", CELL_COUNT},
    {"ways", "ways", CELL_COUNT},
    {"bits", "bits", CELL_COUNT},
    {"penalty", "cycles", CELL_NUMBER},
    {"penalty_from", "from", CELL_TEXT},
    {"calibration_runs", "runs", CELL_COUNT},
    {"calibration_r_squared", "R squared", CELL_PERCENT},
    {0},
};

static const struct column validation_columns[] = {
    {"maps", "random fault maps", CELL_COUNT},
    {"mean_predicted", "mean factor, predicted", CELL_PERCENT},
    {"mean_simulated", "mean factor, simulated", CELL_PERCENT},
    {"counted", "maps predicted at 1% or more", CELL_COUNT},
    {"mean_error", "mean error of their factor", CELL_PERCENT},
    {"worst_error", "worst error", CELL_PERCENT},
    {"misses_error", "mean error of misses", CELL_PERCENT},
    {"mispredictions_error", "mean error of mispredictions", CELL_PERCENT},
    {0},
};

static const struct column design_columns[] = {
    {"cell", "cell", CELL_TEXT},
    {"spares", "spares", CELL_COUNT},
    {"pfail", "pfail", CELL_NUMBER},
    {"die_area", "area", CELL_NUMBER},
    {"die_yield", "die yield", CELL_PERCENT},
    {"expected_pvf", "expected", CELL_PERCENT},
    {"composite_pvf", "composite", CELL_PERCENT},
    {"pareto", "Pareto", CELL_TEXT},
    {0},
};

static const struct column csv_columns[] = {
    {"measure", "measure"},
    {"scope", "scope"},
    {"program", "program"},
    {"array", "array"},
    {"pfail", "pfail"},
    {"node", "node"},
    {"spares", "spares"},
    {"expected_misses", "expected_misses"},
    {"expected_mispredictions", "expected_mispredictions"},
    {"expected_slowdown", "expected_slowdown"},
    {"expected_pvf", "expected_pvf"},
    {"mean_pvf", "mean_pvf"},
    {"one_in", "one_in"},
    {"low", "low"},
    {"high", "high"},
    {"misses", "misses"},
    {"mispredictions", "mispredictions"},
    {"slowdown", "slowdown"},
    {"pvf", "pvf"},
    {"cell", "cell"},
    {"size", "size"},
    {"die_area", "die_area"},
    {"die_yield", "die_yield"},
    {"composite_pvf", "composite_pvf"},
    {"pareto", "pareto"},
    {"partial", "partial"},
    {0},
};

static json_t *last_of(const json_t *object, const char *key)
{
    const json_t *list = json_object_get(object, key);
    return json_array_get(list, json_array_size(list) - 1);
}

static void put_shown_pfail(json_t *row, const json_t *result)
{
    json_object_set_new(row, "shown_pfail", json_sprintf("%g", setting_number(result, "pfail")));
}

/* Copies of the rows of a result's arrays, if it has several, and of the result as "all". */
static json_t *rows_by_array(json_t *result)
{
    json_t *rows = json_array(), *arrays = json_object_get(result, "arrays");
    bool several = json_array_size(arrays) > 1;
    for (size_t i = 0; i < json_array_size(arrays); i++)
        json_array_append_new(rows, json_copy(json_array_get(arrays, i)));
    if (several) {
        json_array_append_new(rows, json_copy(result));
        json_object_set_new(json_array_get(rows, json_array_size(arrays)), "array",
                            json_string("all"));
    }
    return rows;
}

/* Takes over the rows. */
static void add_table(struct document *document, const struct column *columns, json_t *rows)
{
    document_table(document, columns, rows);
    json_decref(rows);
}

static void add_answer(struct document *document, const json_t *program, const json_t *result)
{
    const json_t *rare = last_of(result, "bounds"), *faults = json_object_get(program, "fault_map");
    struct buffer text = {0};
    if (json_is_object(faults))
        buffer_print(&text,
                     "With the given fault map, the performance vulnerability factor is %s. ",
                     cell_at(CELL_PERCENT, faults, "pvf").text);
    buffer_print(
        &text,
        "If cells fail with probability %g, the expected performance vulnerability factor is %s. ",
        setting_number(result, "pfail"), cell_at(CELL_PERCENT, result, "expected_pvf").text);
    struct short_text chips = cell_at(CELL_COUNT, rare, "one_in");
    struct short_text low = cell_at(CELL_PERCENT, rare, "low"),
                      high = cell_at(CELL_PERCENT, rare, "high");
    if (setting_number(rare, "high") == 0)
        buffer_print(&text, "At most 1 chip in %s loses anything.", chips.text);
    else if (strcmp(low.text, high.text) == 0)
        buffer_print(&text, "1 chip in %s is slower than a factor of %s.", chips.text, high.text);
    else
        buffer_print(&text, "1 chip in %s is slower than a factor that lies between %s and %s.",
                     chips.text, low.text, high.text);
    document_answer(document, "%s", buffer_text(&text));
    buffer_finish(&text);
}

static void add_results(struct document *document, const json_t *program)
{
    json_t *results = json_object_get(program, "results"), *rows = json_array();
    for (size_t i = 0; i < json_array_size(results); i++) {
        json_t *row = json_copy(json_array_get(results, i));
        put_shown_pfail(row, row);
        json_array_append_new(rows, row);
    }
    document_heading(document, 2, "Extra misses and mispredictions, and the factor");
    pvf_chart_curve(document, program);
    add_table(document, result_columns, rows);
    for (size_t i = 0; i < json_array_size(results); i++) {
        json_t *result = json_array_get(results, i);
        if (json_array_size(json_object_get(result, "arrays")) > 1 &&
            json_is_number(json_object_get(result, "mean_pvf"))) {
            document_heading(document, 2, "Each array at %g", setting_number(result, "pfail"));
            add_table(document, array_columns, rows_by_array(result));
        }
    }
}

/* Adds a row for each of the bounds of `part`, from `first` on. Returns the first, borrowed. */
static json_t *add_bound_rows(json_t *rows, const json_t *part, size_t first)
{
    const json_t *bounds = json_object_get(part, "bounds");
    size_t before = json_array_size(rows);
    for (size_t i = first; i < json_array_size(bounds); i++)
        json_array_append_new(rows, json_copy(json_array_get(bounds, i)));
    return json_array_get(rows, before);
}

/* The last probability has them all; the others, and single arrays, have the answer's only. */
static void add_bounds(struct document *document, const json_t *program, const json_t *last)
{
    const json_t *results = json_object_get(program, "results");
    const json_t *arrays = json_object_get(last, "arrays");
    size_t rarest = json_array_size(json_object_get(last, "bounds")) - 1;
    bool several = json_array_size(arrays) > 1;
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(results); i++) {
        const json_t *result = json_array_get(results, i);
        json_t *row = add_bound_rows(rows, result, result == last ? 0 : rarest);
        if (row)
            put_shown_pfail(row, result);
        if (row && several)
            json_object_set_new(row, "array", json_string("all"));
    }
    for (size_t i = 0; several && i < json_array_size(arrays); i++)
        json_object_set(add_bound_rows(rows, json_array_get(arrays, i), rarest), "array",
                        json_object_get(json_array_get(arrays, i), "array"));
    document_heading(document, 2, "The factor that 1 chip in so many is slower than");
    pvf_chart_bounds(document, program, last);
    add_table(document, bound_columns, rows);
}

static void add_spares(struct document *document, const json_t *result)
{
    const json_t *factors = json_object_get(result, "expected_pvf_by_spares");
    if (json_array_size(factors) < 2)
        return;
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(factors); i++)
        json_array_append_new(rows, json_pack("{si sO}", "spares", (int)i, "expected_pvf",
                                              json_array_get(factors, i)));
    document_heading(document, 2, "Spare blocks at %g (the figures above are for %zu)",
                     setting_number(result, "pfail"), json_array_size(factors) - 1);
    add_table(document, spare_columns, rows);
}

static void add_validation(struct document *document, json_t *validation)
{
    if (!json_is_object(validation))
        return;
    if (json_is_real(json_object_get(validation, "pfail")))
        document_heading(document, 2, "Predicted against simulated at %g, in the campaign's arrays",
                         setting_number(validation, "pfail"));
    else
        document_heading(document, 2, "Predicted against simulated, over all programs");
    if (json_array_size(json_object_get(validation, "points")))
        pvf_chart_validation(document, validation);
    document_facts(document, validation_columns, validation);
}

static void add_left_out(struct document *document, const json_t *arrays)
{
    struct buffer names = {0};
    for (size_t i = 0; i < json_array_size(arrays); i++)
        buffer_print(&names, "%s%s", i ? ", " : "",
                     setting_text(json_array_get(arrays, i), "array"));
    if (names.size)
        document_paragraph(document,
                           "These arrays are taken to have no faults: %s. `upset pvf --arrays all` "
                           "counts them too.",
                           buffer_text(&names));
    buffer_finish(&names);
}

static void add_program(struct document *document, const json_t *program)
{
    json_t *last = last_of(program, "results"), *arrays = json_object_get(program, "arrays");
    add_answer(document, program, last);
    add_left_out(document, json_object_get(program, "left_out"));
    if (json_is_object(json_object_get(program, "fault_map"))) {
        document_heading(document, 2, "The given fault map");
        add_table(document, fault_columns, rows_by_array(json_object_get(program, "fault_map")));
    }
    add_results(document, program);
    add_bounds(document, program, last);
    add_spares(document, last);
    add_validation(document, json_object_get(program, "validation"));
    if (setting_text(json_array_get(arrays, 0), "penalty_from")) {
        document_heading(document, 2,
                         "The cost of an extra miss or misprediction, in a run of %s cycles",
                         cell_at(CELL_COUNT, program, "base_cycles").text);
        document_table(document, penalty_columns, arrays);
    }
}

static void add_legend(struct document *document)
{
    document_paragraph(document,
                       "The factor is the share of performance that is lost. `expected` "
                       "is the factor at the expected slow-down, and `mean` its mean over "
                       "chips. `upset pvf --help` says what else can be asked.");
}

void pvf_add_sections(struct document *document, json_t *figures)
{
    if (!json_is_object(figures))
        return;
    document_heading(document, 2, "The performance vulnerability factor");
    add_program(document, last_of(figures, "programs"));
    add_legend(document);
}

static void add_csv_row(json_t *rows, json_t *row, const char *scope, json_t *common)
{
    json_object_set_new(row, "scope", json_string(scope));
    json_object_update_missing(row, common);
    json_array_append(rows, row);
}

static void add_csv_result(json_t *rows, json_t *result, const char *scope, json_t *common)
{
    json_t *parts = rows_by_array(result);
    json_object_set_new(common, "pfail", json_pack("O?", json_object_get(result, "pfail")));
    json_object_set_new(common, "node", json_pack("O?", json_object_get(result, "node")));
    for (size_t i = 0; i < json_array_size(parts); i++) {
        json_t *part = json_array_get(parts, i), *bounds = json_array();
        json_object_set(common, "array", json_object_get(part, "array"));
        add_csv_row(rows, part, scope, common);
        add_bound_rows(bounds, part, 0);
        for (size_t j = 0; j < json_array_size(bounds); j++)
            add_csv_row(rows, json_array_get(bounds, j), "bounds", common);
        json_decref(bounds);
    }
    json_decref(parts);
}

static void add_csv_program(json_t *rows, const json_t *figures, const json_t *program)
{
    json_t *common = json_pack("{sO sO sO sO}", "measure", json_object_get(figures, "measure"),
                               "spares", json_object_get(figures, "spares"), "program",
                               json_object_get(program, "program"), "partial",
                               json_object_get(program, "partial"));
    const json_t *results = json_object_get(program, "results");
    for (size_t i = 0; i < json_array_size(results); i++)
        add_csv_result(rows, json_array_get(results, i), "expected", common);
    if (json_is_object(json_object_get(program, "fault_map")))
        add_csv_result(rows, json_object_get(program, "fault_map"), "fault map", common);
    json_decref(common);
}

static void add_designs(struct document *document, json_t *designs, json_t *csv_rows)
{
    document_heading(document, 1, "Cell size against die yield");
    document_paragraph(document,
                       "`expected` is the performance vulnerability factor of %s alone, in "
                       "the program that suffers most. Areas are in square millimetres.",
                       setting_text(json_array_get(designs, 0), "array"));
    pvf_chart_designs(document, designs);
    document_table(document, design_columns, designs);
    json_t *common = json_pack("{sO}", "measure", json_object_get(document->data, "measure"));
    for (size_t i = 0; i < json_array_size(designs); i++) {
        json_t *row = json_copy(json_array_get(designs, i));
        add_csv_row(csv_rows, row, "cell", common);
        json_decref(row);
    }
    json_decref(common);
}

void pvf_present(struct document *document)
{
    json_t *figures = document->data, *rows = json_array();
    json_t *programs = json_copy(json_object_get(figures, "programs"));
    json_t *composite = json_object_get(figures, "composite");
    size_t count = json_array_size(programs);
    if (json_is_object(composite)) {
        json_array_insert(programs, 0, composite);
    } else if (count > 1) {
        document_heading(document, 1, "Performance vulnerability factors of %zu programs", count);
        document_warning(document, "There is no composite, because their arrays differ.");
        add_validation(document, json_object_get(figures, "validation"));
    }
    for (size_t i = 0; i < json_array_size(programs); i++) {
        const json_t *program = json_array_get(programs, i);
        if (program == composite)
            document_heading(document, 1,
                             "Performance vulnerability factor of %zu programs in turn", count);
        else
            document_heading(document, 1, "Performance vulnerability factor of %s",
                             setting_text(program, "program"));
        if (setting_boolean(program, "partial"))
            document_warning(document, "This result is partial: costs and errors rest on the fault "
                                       "maps that have run so far.");
        add_program(document, program);
        add_csv_program(rows, figures, program);
    }
    if (json_array_size(json_object_get(figures, "cells")))
        add_designs(document, json_object_get(figures, "cells"), rows);
    add_legend(document);
    document_csv(document, csv_columns, rows);
    json_decref(rows);
    json_decref(programs);
}
