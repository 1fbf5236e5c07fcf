#include "coordinator/report/timing.h"

#include <stdlib.h>

#include "common/text.h"
#include "coordinator/store/campaigns.h"
#include "coordinator/store/measurements.h"

static const struct column array_columns[] = {
    {"array", "array", CELL_TEXT},
    {"entries", "sets or entries", CELL_COUNT},
    {"ways", "ways", CELL_COUNT},
    {"bits", "cells in each", CELL_COUNT},
    {"accesses", "accesses", CELL_COUNT},
    {"misses", "misses", CELL_COUNT},
    {"penalty", "cycles a miss", CELL_COUNT},
    {0},
};

static const struct column map_columns[] = {
    {"array", "array", CELL_TEXT},
    {"faults.mean", "faulty blocks or cells", CELL_NUMBER},
    {"extra.mean", "extra misses", CELL_COUNT},
    {"extra.least", "least", CELL_COUNT},
    {"extra.most", "most", CELL_COUNT},
    {"predicted.mean", "predicted", CELL_COUNT},
    {0},
};

static const struct column csv_columns[] = {
    {"campaign.campaign", "campaign"},
    {"row.space", "space"},
    {"row.measurement", "measurement"},
    {"row.experiments", "experiments"},
    {"row.least", "least"},
    {"row.mean", "mean"},
    {"row.most", "most"},
    {"campaign.partial", "partial"},
    {"campaign.performance_vulnerability_factor.measure", "measure"},
    {"campaign.performance_vulnerability_factor.pfail", "pfail"},
    {"campaign.performance_vulnerability_factor.expected_pvf", "expected_pvf"},
    {0},
};

void timing_find(json_t *figures, struct store *store, int64_t campaign)
{
    json_t *timing = store_load_profile(store, campaign, "timing");
    json_t *arrays = json_object_get(timing, "arrays");
    for (size_t i = 0; i < json_array_size(arrays); i++) {
        json_t *array = json_array_get(arrays, i);
        json_t *row = json_pack("{sO? sn sn sn}", "array", json_object_get(array, "name"), "ways",
                                "block_bytes", "columns");
        json_object_update(row, array);
        json_object_del(row, "name");
        json_array_set_new(arrays, i, row);
    }
    json_object_set_new(figures, "timing", timing ? timing : json_null());
    json_object_set_new(figures, "measurements",
                        timing ? store_summarise_measurements(store, campaign) : json_array());
}

bool timing_is_in(const json_t *figures)
{
    return json_is_object(json_object_get(figures, "timing"));
}

/* The summary of a measurement over the random maps, borrowed. NULL if none has been run. */
static json_t *summary_of(const json_t *figures, const char *measurement)
{
    const json_t *rows = json_object_get(figures, "measurements");
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i);
        if (strcmp(setting_text(row, "space"), "random") == 0 &&
            strcmp(setting_text(row, "measurement"), measurement) == 0)
            return row;
    }
    return NULL;
}

static void add_answer(struct document *document, const json_t *figures, const json_t *cycles)
{
    double base = setting_number(figures, "timing.base_cycles");
    uint64_t maps = setting_integer(cycles, "experiments");
    document_answer(document,
                    "With a cell failure probability of %g, the program takes %s longer on "
                    "average, and %s longer at worst, over %s random fault map%s.",
                    setting_number(figures, "timing.pfail"),
                    cell_text(CELL_PERCENT, setting_number(cycles, "mean") / base - 1).text,
                    cell_text(CELL_PERCENT, setting_number(cycles, "most") / base - 1).text,
                    text_count(maps).text, maps == 1 ? "" : "s");
}

static void add_maps(struct document *document, const json_t *figures, const json_t *arrays)
{
    static const char *const kinds[] = {"faults", "extra", "predicted"};
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(arrays); i++) {
        const char *name = setting_text(json_array_get(arrays, i), "array");
        if (!name)
            continue;
        json_t *row = json_pack("{ss}", "array", name);
        for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
            char *measurement = format_text("%s_%s", name, kinds[kind]);
            json_object_set(row, kinds[kind], summary_of(figures, measurement));
            free(measurement);
        }
        json_array_append_new(rows, row);
    }
    document_heading(document, 2, "The mean random fault map");
    document_table(document, map_columns, rows);
    json_decref(rows);
}

void timing_add_sections(struct document *document, const json_t *figures)
{
    json_t *arrays = setting_at(figures, "timing.arrays");
    const json_t *cycles = summary_of(figures, "cycles");
    if (cycles)
        add_answer(document, figures, cycles);
    document_paragraph(document,
                       "Without faults, its %s instructions take %s cycles. Faulty arrays cost "
                       "time, and never change the output. `upset pvf` gives the performance "
                       "vulnerability factor at any probability.",
                       text_count(setting_integer(figures, "timing.instructions")).text,
                       text_count(setting_integer(figures, "timing.base_cycles")).text);
    document_heading(document, 2, "The arrays without faults (a misprediction is a miss)");
    document_table(document, array_columns, arrays);
    if (cycles)
        add_maps(document, figures, arrays);
}

bool timing_add_csv(struct document *document, const json_t *campaigns)
{
    json_t *rows = json_array();
    bool all = json_array_size(campaigns) > 0;
    for (size_t i = 0; i < json_array_size(campaigns); i++) {
        json_t *campaign = json_array_get(campaigns, i);
        const json_t *summaries = json_object_get(campaign, "measurements");
        all = all && timing_is_in(campaign);
        for (size_t j = 0; j < json_array_size(summaries); j++)
            json_array_append_new(rows, json_pack("{sO sO}", "campaign", campaign, "row",
                                                  json_array_get(summaries, j)));
    }
    if (all)
        document_csv(document, csv_columns, rows);
    json_decref(rows);
    return all;
}
