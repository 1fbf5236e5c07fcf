#include "coordinator/report/register_file.h"

#include <math.h>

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
    {"kernel", "kernel", CELL_TEXT},          {"avf", "AVF", CELL_PERCENT},
    {"avf_error", "s.e.", CELL_PERCENT},      {"avf_util", "over util", CELL_PERCENT},
    {"avf_util_error", "s.e.", CELL_PERCENT}, {"avf_ace", "over ACE", CELL_PERCENT},
    {"avf_ace_error", "s.e.", CELL_PERCENT},  {0},
};

void register_file_find(json_t *campaign, struct store *store)
{
    json_t *rows = store_describe_register_file(store, setting_text(campaign, "campaign"));
    json_t *whole = json_incref(json_array_get(rows, 0));
    if (whole) {
        json_array_remove(rows, 0);
        json_object_del(whole, "kernel");
        json_object_set(whole, "kernels", rows);
        json_object_set_new(campaign, "register_file", whole);
    }
    json_decref(rows);
}

static void add_chart(struct document *document, const json_t *rows)
{
    struct chart *chart =
        document_chart(document, CHART_BARS, "The AVF over util faults, with one standard error.");
    chart->x = (struct axis){"AVF over util", CELL_PERCENT, .from_zero = true};
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        double value = setting_number(row, "avf_util"),
               error = setting_number(row, "avf_util_error");
        chart_add_bar(chart, (struct bar){setting_text(row, "kernel"), value,
                                          fmax(0, value - error), value + error});
    }
}

void register_file_add_sections(struct document *document, const json_t *campaign)
{
    json_t *whole = json_copy(json_object_get(campaign, "register_file"));
    if (!whole)
        return;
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
    if (json_is_number(json_object_get(whole, "avf"))) {
        document_heading(document, 2, "Architectural vulnerability factor, with standard errors");
        if (json_array_size(rows) > 1)
            add_chart(document, rows);
        document_table(document, factor_columns, rows);
    }
    json_decref(rows);
    json_decref(whole);
}
