#include "coordinator/report/blocks.h"

#include "common/setting.h"

enum { MOST_SHOWN = 10 }; /* of each space */

static const struct column columns[] = {
    {"space", "space", CELL_TEXT}, {"failures", "failures", CELL_COUNT}, {"low", "low", CELL_COUNT},
    {"high", "high", CELL_COUNT},  {"block", "block", CELL_TEXT},        {0},
};

/* Removes the block with the most failures, and returns a copy. NULL if none has any. */
static json_t *take_worst(json_t *blocks)
{
    size_t worst = 0;
    double most = 0;
    for (size_t i = 0; i < json_array_size(blocks); i++) {
        double failures = json_number_value(json_object_get(json_array_get(blocks, i), "failures"));
        if (failures > most) {
            most = failures;
            worst = i;
        }
    }
    if (most == 0)
        return NULL;
    json_t *block = json_copy(json_array_get(blocks, worst));
    json_array_remove(blocks, worst);
    return block;
}

static void add_rows(json_t *rows, const json_t *space)
{
    json_t *blocks = json_copy(json_object_get(space, "blocks")), *row = NULL;
    for (unsigned i = 0; i < MOST_SHOWN && (row = take_worst(blocks)); i++) {
        if (i == 0)
            json_object_set(row, "space", json_object_get(space, "space"));
        if (setting_boolean(space, "exact")) {
            json_object_del(row, "low");
            json_object_del(row, "high");
        }
        json_array_append_new(rows, row);
    }
    json_decref(blocks);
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
