#include "coordinator/report/blocks.h"

#include "common/setting.h"
#include "coordinator/report/document/value.h"
#include "coordinator/report/estimates.h"
#include "coordinator/store/spaces.h"

enum { MOST_SHOWN = 10 }; /* of each space */

static const struct column columns[] = {
    {"space", "space", CELL_TEXT},       {"failures.estimate", "failures", CELL_COUNT},
    {"failures.low", "low", CELL_COUNT}, {"failures.high", "high", CELL_COUNT},
    {"block", "block", CELL_TEXT},       {0},
};

/* The view has a column for each part of an estimate. */
static void nest_estimates(json_t *block)
{
    static const char *const moves[][3] = {
        {"failures", "failures", "estimate"}, {"low", "failures", "low"},
        {"high", "failures", "high"},         {"standard_error", "failures", "standard_error"},
        {"sdc", "sdc", "estimate"},           {"sdc_low", "sdc", "low"},
        {"sdc_high", "sdc", "high"},
    };
    json_t *nested = json_pack("{s{} s{}}", "failures", "sdc");
    for (size_t i = 0; i < COUNT_OF(moves); i++) {
        json_object_set(json_object_get(nested, moves[i][1]), moves[i][2],
                        json_object_get(block, moves[i][0]));
        json_object_del(block, moves[i][0]);
    }
    json_object_update_new(block, nested);
}

void blocks_find(json_t *space, struct store *store, const char *campaign)
{
    json_t *blocks = store_describe_blocks(store, campaign, setting_text(space, "space"));
    for (size_t i = 0; i < json_array_size(blocks); i++)
        nest_estimates(json_array_get(blocks, i));
    json_object_set_new(space, "blocks", blocks);
}

static void add_rows(json_t *rows, const json_t *space)
{
    const json_t *blocks = json_object_get(space, "blocks");
    json_t *worst = json_array();
    for (size_t i = 0; i < json_array_size(blocks); i++) {
        if (setting_number(json_array_get(blocks, i), "failures.estimate") > 0)
            value_insert_ranked(worst, json_incref(json_array_get(blocks, i)), "failures.estimate");
        json_array_remove(worst, MOST_SHOWN);
    }
    for (size_t i = 0; i < json_array_size(worst); i++) {
        json_t *row = json_deep_copy(json_array_get(worst, i));
        if (i == 0)
            json_object_set(row, "space", json_object_get(space, "space"));
        estimates_hide_equal_limits(json_object_get(row, "failures"));
        json_array_append_new(rows, row);
    }
    json_decref(worst);
}

void blocks_add_table(struct document *document, const json_t *spaces)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(spaces); i++)
        if (json_array_size(json_object_get(json_array_get(spaces, i), "blocks")) > 1)
            add_rows(rows, json_array_get(spaces, i));
    if (json_array_size(rows)) {
        document_heading(document, 2, "Blocks with the most failures (view blocks)");
        document_table(document, columns, rows);
    }
    json_decref(rows);
}
