#include "coordinator/report/culprits.h"

#include <ctype.h>

#include "common/file.h"
#include "common/setting.h"
#include "coordinator/report/document/value.h"
#include "coordinator/report/terms.h"

enum { MOST_CULPRITS = 5 }; /* of each kind in each space */

static const struct {
    const char *key, *word;
} kinds[CULPRIT_KINDS] = {
    [CULPRIT_FUNCTION] = {"functions", "function"},
    [CULPRIT_LINE] = {"lines", "line"},
    [CULPRIT_VARIABLE] = {"variables", "variable"},
};

json_t *culprits_of(const json_t *space, enum culprit kind)
{
    return json_object_get(space, kinds[kind].key);
}

/* The views have no intervals. */
static void nest_count(json_t *culprit, const char *key, const json_t *space)
{
    json_t *count = json_object_get(culprit, key);
    json_t *limit = setting_boolean(space, "exact") ? count : NULL;
    json_object_set_new(culprit, key,
                        json_pack("{sO? sO? sO?}", "estimate", count, "low", limit, "high", limit));
}

void culprits_find(json_t *space, struct store *store, const char *campaign)
{
    for (enum culprit kind = 0; kind < CULPRIT_KINDS; kind++) {
        json_t *culprits =
            store_culprits(store, kind, campaign, setting_text(space, "space"), MOST_CULPRITS);
        for (size_t i = 0; i < json_array_size(culprits); i++) {
            nest_count(json_array_get(culprits, i), "failures", space);
            nest_count(json_array_get(culprits, i), "sdc", space);
        }
        json_object_set_new(space, kinds[kind].key, culprits);
    }
}

static void add_rows(json_t *rows, const json_t *space, enum culprit kind)
{
    const json_t *culprits = culprits_of(space, kind);
    for (size_t i = 0; i < json_array_size(culprits); i++) {
        json_t *row = json_copy(json_array_get(culprits, i));
        if (i == 0)
            json_object_set(row, "space", json_object_get(space, "space"));
        value_put_number(row, "share",
                         setting_number(row, "failures.estimate") /
                             setting_number(space, "failures.estimate"));
        const char *file = setting_text(row, "file");
        if (file)
            json_object_set_new(row, "where",
                                json_sprintf("%s:%u", file_base_name(file),
                                             (unsigned)setting_integer(row, "line")));
        json_array_append_new(rows, row);
    }
}

void culprits_add_tables(struct document *document, const json_t *campaign)
{
    const json_t *spaces = json_object_get(campaign, "spaces");
    /* Each table shows those that its rows have. */
    const struct column columns[] = {
        {"space", "space", CELL_TEXT},
        {"failures.estimate", "failures", CELL_COUNT},
        {"sdc.estimate", "sdc", CELL_COUNT},
        {"where", "line", CELL_TEXT},
        {"function", term_for(campaign, "function"), CELL_TEXT},
        {"variable", term_for(campaign, "variable"), CELL_TEXT},
        {0},
    };
    for (enum culprit kind = 0; kind < CULPRIT_KINDS; kind++) {
        json_t *rows = json_array();
        for (size_t i = 0; i < json_array_size(spaces); i++)
            add_rows(rows, json_array_get(spaces, i), kind);
        if (json_array_size(rows)) {
            const char *term = term_for(campaign, kinds[kind].word);
            document_heading(document, 2, "%c%ss with the most failures (view by_%s)",
                             toupper((unsigned char)*term), term + 1, kinds[kind].word);
            document_table(document, columns, rows);
        }
        json_decref(rows);
    }
}

static void introduce_examples(struct document *document, const json_t *campaign)
{
    document_heading(document, 2, "What causes most failures");
    document_paragraph(document,
                       "A failure counts for the %s that held the fault, and for the %s %s. Shares "
                       "are of the space's failures. "
                       "Each command replays one experiment that failed there.",
                       term_for(campaign, "variable"), term_for(campaign, "function"),
                       terms_are_of_programs(campaign) ? "and line that read it"
                                                       : "that ran when it struck");
}

void culprits_add_examples(struct document *document, const json_t *campaign)
{
    const json_t *spaces = json_object_get(campaign, "spaces");
    const struct column columns[] = {
        {"where", "line", CELL_TEXT},
        {"function", term_for(campaign, "function"), CELL_TEXT},
        {"variable", term_for(campaign, "variable"), CELL_TEXT},
        {"share", "share", CELL_PERCENT},
        {"failures.estimate", "failures", CELL_COUNT},
        {"sdc.estimate", "sdc", CELL_COUNT},
        {"replay", "replay", CELL_COMMAND},
        {0},
    };
    bool first = true;
    for (size_t i = 0; i < json_array_size(spaces); i++)
        for (enum culprit kind = 0; kind < CULPRIT_KINDS; kind++) {
            const json_t *space = json_array_get(spaces, i);
            if (!json_array_size(culprits_of(space, kind)))
                continue;
            if (first)
                introduce_examples(document, campaign);
            first = false;
            json_t *rows = json_array();
            add_rows(rows, space, kind);
            document_heading(document, 3, "%s: %ss", setting_text(space, "space"),
                             term_for(campaign, kinds[kind].word));
            document_table(document, columns, rows);
            json_decref(rows);
        }
}
