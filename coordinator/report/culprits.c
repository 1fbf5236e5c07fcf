#include "coordinator/report/culprits.h"

#include "common/setting.h"

enum { MOST_CULPRITS = 5 }; /* of each kind in each space */

static const struct {
    const char *key, *title;
} kinds[CULPRIT_KINDS] = {
    [CULPRIT_FUNCTION] = {"functions", "Functions with the most failures (view by_function)"},
    [CULPRIT_LINE] = {"lines", "Lines with the most failures (view by_line)"},
    [CULPRIT_VARIABLE] = {"variables", "Variables with the most failures (view by_variable)"},
};

/* Each table shows those that its rows have. */
static const struct column columns[] = {
    {"space", "space", CELL_TEXT},
    {"failures", "failures", CELL_COUNT},
    {"sdc", "sdc", CELL_COUNT},
    {"where", "line", CELL_TEXT},
    {"function", "function", CELL_TEXT},
    {"variable", "variable", CELL_TEXT},
    {0},
};

static const struct column example_columns[] = {
    {"where", "line", CELL_TEXT},         {"function", "function", CELL_TEXT},
    {"variable", "variable", CELL_TEXT},  {"share", "share", CELL_PERCENT},
    {"failures", "failures", CELL_COUNT}, {"sdc", "sdc", CELL_COUNT},
    {"replay", "replay", CELL_COMMAND},   {0},
};

json_t *culprits_of(const json_t *space, enum culprit kind)
{
    return json_object_get(space, kinds[kind].key);
}

void culprits_find(json_t *space, struct store *store, const char *campaign)
{
    for (enum culprit kind = 0; kind < CULPRIT_KINDS; kind++)
        json_object_set_new(
            space, kinds[kind].key,
            store_culprits(store, kind, campaign, setting_text(space, "space"), MOST_CULPRITS));
}

static void add_rows(json_t *rows, const json_t *space, enum culprit kind)
{
    const json_t *culprits = culprits_of(space, kind);
    for (size_t i = 0; i < json_array_size(culprits); i++) {
        json_t *row = json_copy(json_array_get(culprits, i));
        if (i == 0)
            json_object_set(row, "space", json_object_get(space, "space"));
        json_object_set_new(row, "share",
                            json_real(setting_number(row, "failures") /
                                      setting_number(space, "failures.estimate")));
        const char *file = setting_text(row, "file");
        if (file) {
            const char *slash = strrchr(file, '/');
            json_object_set_new(row, "where",
                                json_sprintf("%s:%u", slash ? slash + 1 : file,
                                             (unsigned)setting_integer(row, "line")));
        }
        json_array_append_new(rows, row);
    }
}

void culprits_add_tables(struct document *document, const json_t *spaces)
{
    for (enum culprit kind = 0; kind < CULPRIT_KINDS; kind++) {
        json_t *rows = json_array();
        for (size_t i = 0; i < json_array_size(spaces); i++)
            add_rows(rows, json_array_get(spaces, i), kind);
        if (json_array_size(rows)) {
            document_heading(document, 2, "%s", kinds[kind].title);
            document_table(document, columns, rows);
        }
        json_decref(rows);
    }
}

void culprits_add_examples(struct document *document, const json_t *spaces)
{
    bool first = true;
    for (size_t i = 0; i < json_array_size(spaces); i++)
        for (enum culprit kind = 0; kind < CULPRIT_KINDS; kind++) {
            const json_t *space = json_array_get(spaces, i);
            if (!json_array_size(culprits_of(space, kind)))
                continue;
            if (first) {
                document_heading(document, 2, "What causes most failures");
                document_paragraph(
                    document,
                    "A failure counts for the variable that held the fault, and for "
                    "the function and line that read it. Shares are of the space's failures. "
                    "Each command replays one experiment that failed there.");
            }
            first = false;
            json_t *rows = json_array();
            add_rows(rows, space, kind);
            document_heading(document, 3, "%s: %s", setting_text(space, "space"), kinds[kind].key);
            document_table(document, example_columns, rows);
            json_decref(rows);
        }
}
