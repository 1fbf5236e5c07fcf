#include "coordinator/report/register_file.h"

#include <math.h>
#include <stdlib.h>

#include "coordinator/report/estimates.h"
#include "coordinator/store/kernels.h"

static const struct column share_columns[] = {
    {"kernel", "kernel", CELL_TEXT},
    {"cycles", "cycles", CELL_COUNT},
    {"non_util_share", "non-util", CELL_PERCENT},
    {"util_not_ace_share", "util, not ACE", CELL_PERCENT},
    {"ace_share", "ACE", CELL_PERCENT},
    {"occupancy", "occupancy", CELL_PERCENT},
    {0},
};

static const struct column window_columns[] = {
    {"kernel", "kernel", CELL_TEXT},
    {"util", "util faults", CELL_COUNT},
    {"windows", "windows", CELL_COUNT},
    {"experiments_saved", "experiments saved", CELL_COUNT},
    {"reduction", "times fewer", CELL_NUMBER},
    {0},
};

static const struct column factor_columns[] = {
    {"kernel", "kernel", CELL_TEXT},
    {"avf.estimate", "AVF", CELL_PERCENT},
    {"avf.standard_error", "s.e.", CELL_PERCENT},
    {"avf_util.estimate", "over util", CELL_PERCENT},
    {"avf_util.standard_error", "s.e.", CELL_PERCENT},
    {"avf_ace.estimate", "over ACE", CELL_PERCENT},
    {"avf_ace.standard_error", "s.e.", CELL_PERCENT},
    {0},
};

/* In place of the view's figures, which have no intervals. Only ACE faults can fail, so no
 * interval needs to reach past all of them. */
static void put_estimates(json_t *row, const struct evidence *evidence)
{
    static const char *const factors[][3] = {
        {"avf", "size", "avf_error"},
        {"avf_util", "util", "avf_util_error"},
        {"avf_ace", "ace", "avf_ace_error"},
    };
    struct estimate failures = estimate_count(evidence, FAILURES);
    uint64_t ace = setting_integer(row, "ace");
    failures.most = failures.most < ace ? failures.most : ace;
    failures.high = fmin(failures.high, fmax(failures.value, (double)ace));
    json_object_set_new(row, "failures", estimates_of_count(&failures));
    for (size_t i = 0; i < COUNT_OF(factors); i++) {
        json_object_set_new(row, factors[i][0],
                            estimates_of_share(&failures, setting_integer(row, factors[i][1])));
        json_object_del(row, factors[i][2]);
    }
}

void register_file_find(json_t *campaign, struct store *store, const struct stored_spaces *spaces)
{
    const struct stored_space *space = stored_space_named(spaces, "vector-registers");
    json_t *rows = store_describe_register_file(store, setting_text(campaign, "campaign"));
    json_t *whole = space ? json_incref(json_array_get(rows, 0)) : NULL;
    json_object_set_new(campaign, "register_file", whole ? whole : json_null());
    if (whole) {
        json_array_remove(rows, 0);
        put_estimates(whole, &space->evidence);
        json_object_del(whole, "kernel");
        json_object_set(whole, "kernels", rows);
    }
    for (size_t i = 0; whole && i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i);
        struct evidence evidence = store_load_kernel(store, space, setting_text(row, "kernel"));
        put_estimates(row, &evidence);
        free(evidence.strata);
    }
    json_decref(rows);
}

static void add_chart(struct document *document, const json_t *rows)
{
    struct chart *chart =
        document_chart(document, CHART_BARS, "The AVF over util faults, with its interval.");
    chart->x = (struct axis){"AVF over util", CELL_PERCENT, .from_zero = true};
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        estimates_add_bar(chart, setting_text(row, "kernel"), json_object_get(row, "avf_util"),
                          COLOUR_MAIN);
    }
}

void register_file_add_sections(struct document *document, const json_t *campaign)
{
    if (!json_is_object(json_object_get(campaign, "register_file")))
        return;
    json_t *whole = json_copy(json_object_get(campaign, "register_file"));
    json_t *rows = json_copy(json_object_get(whole, "kernels"));
    json_object_set_new(whole, "kernel", json_string("(all)"));
    if (json_array_size(rows) > 1)
        json_array_append(rows, whole);
    document_heading(document, 2, "Faults in the register file");
    document_table(document, share_columns, rows);
    document_paragraph(document,
                       "Util faults strike registers that their kernel uses. ACE faults are "
                       "those of them that are read, and no others can fail.");
    document_heading(document, 2, "Vulnerable timing windows: one experiment stands for each");
    document_table(document, window_columns, rows);
    if (json_is_number(setting_at(whole, "avf.estimate"))) {
        document_heading(document, 2, "Architectural vulnerability factor, with standard errors");
        if (json_array_size(rows) > 1)
            add_chart(document, rows);
        document_table(document, factor_columns, rows);
    }
    json_decref(rows);
    json_decref(whole);
}
