#include "coordinator/report/status.h"

#include "common/setting.h"

static const struct column campaign_columns[] = {
    {"campaign", "campaign", CELL_TEXT},          {"state", "state", CELL_TEXT},
    {"fraction", "done", CELL_PERCENT},           {"experiments_done", "experiments", CELL_COUNT},
    {"experiments_planned", "of", CELL_COUNT},    {"rate", "a second", CELL_COUNT},
    {"seconds_left", "time left", CELL_DURATION}, {0},
};

static const struct column worker_columns[] = {
    {"host", "host", CELL_TEXT},
    {"pid", "process", CELL_PLAIN},
    {"state", "state", CELL_TEXT},
    {"leases", "leases", CELL_COUNT},
    {"experiments", "experiments", CELL_COUNT},
    {"rate", "a second", CELL_COUNT},
    {0},
};

void status_build(struct document *document, json_t *answer)
{
    json_t *campaigns = json_object_get(answer, "campaigns"),
           *workers = json_object_get(answer, "workers");
    document->data = json_incref(answer);
    if (json_is_true(json_object_get(answer, "paused")))
        document_warning(document, "The coordinator is paused: it cannot write its database.");
    if (json_array_size(campaigns))
        document_table(document, campaign_columns, campaigns);
    else
        document_paragraph(document, "There is no campaign.");
    for (size_t i = 0; i < json_array_size(campaigns); i++) {
        const json_t *campaign = json_array_get(campaigns, i);
        const char *name = setting_text(campaign, "campaign"),
                   *note = setting_text(campaign, "note");
        if (name && note)
            document_warning(document, "%s: %s", name, note);
    }
    if (json_array_size(workers))
        document_table(document, worker_columns, workers);
    else if (workers)
        document_paragraph(document, "No worker is connected.");
}
