#include "coordinator/report/report.h"

#include "coordinator/report/answer.h"
#include "coordinator/report/blocks.h"
#include "coordinator/report/culprits.h"
#include "coordinator/report/estimates.h"
#include "coordinator/report/figures.h"
#include "coordinator/report/flat.h"
#include "coordinator/report/pictures.h"
#include "coordinator/report/protection/accelerator.h"
#include "coordinator/report/pvf/pvf.h"
#include "coordinator/report/register_file.h"
#include "coordinator/report/risks.h"
#include "coordinator/report/setup.h"
#include "coordinator/report/terms.h"
#include "coordinator/report/timing.h"
#include "coordinator/store/campaigns.h"
#include "coordinator/store/spaces.h"

/* More would not fit a page with all their pictures. */
enum { MOST_PICTURED_SPACES = MOST_SPACES };

static const struct column overview_columns[] = {
    {"campaign", "campaign", CELL_TEXT},
    {"state", "state", CELL_TEXT},
    {"space", "space", CELL_TEXT},
    {"estimate", "failures", CELL_COUNT},
    {"low", "low", CELL_COUNT},
    {"high", "high", CELL_COUNT},
    {0},
};

static const struct column count_columns[] = {
    {"space", "space", CELL_TEXT},
    {"outcome", "outcome", CELL_TEXT},
    {"estimate", "count", CELL_COUNT},
    {"low", "low", CELL_COUNT},
    {"high", "high", CELL_COUNT},
    {"exact", "", CELL_TEXT},
    {0},
};

static const struct column share_columns[] = {
    {"space", "space", CELL_TEXT},
    {"estimate", "SDC probability", CELL_PERCENT},
    {"low", "low", CELL_PERCENT},
    {"high", "high", CELL_PERCENT},
    {"factor", "program vulnerability factor", CELL_PERCENT},
    {0},
};

static const struct column work_columns[] = {
    {"space", "space", CELL_TEXT},
    {"method", "method", CELL_TEXT},
    {"size", "size", CELL_COUNT},
    {"samples", "samples", CELL_COUNT},
    {"experiments", "experiments", CELL_COUNT},
    {0},
};

static const struct column progress_columns[] = {
    {"space", "space", CELL_TEXT},
    {"fraction", "done", CELL_PERCENT},
    {"experiments_done", "experiments", CELL_COUNT},
    {"experiments_planned", "of", CELL_COUNT},
    {"samples_done", "samples", CELL_COUNT},
    {"samples_planned", "of", CELL_COUNT},
    {0},
};

static bool is_exact(const json_t *space)
{
    return json_is_true(json_object_get(space, "exact"));
}

static bool is_bounded(const json_t *space)
{
    return json_is_null(setting_at(space, "failures.estimate"));
}

static bool is_estimated(const json_t *space)
{
    return !is_exact(space) && !is_bounded(space);
}

static bool any_space(const json_t *spaces, bool (*holds)(const json_t *space))
{
    for (size_t i = 0; i < json_array_size(spaces); i++)
        if (holds(json_array_get(spaces, i)))
            return true;
    return false;
}

/* Adds a row with an estimate and, unless it is exact, its interval. Returns it, borrowed. */
static json_t *add_figure(json_t *rows, const json_t *space, json_t *figure)
{
    json_t *row = json_copy(figure);
    if (is_exact(space)) {
        estimates_hide_equal_limits(row);
        json_object_set_new(row, "exact", json_string("exact"));
    }
    json_array_append_new(rows, row);
    return row;
}

static void add_count_rows(json_t *rows, const json_t *space)
{
    json_t *row = add_figure(rows, space, json_object_get(space, "failures"));
    json_object_set(row, "space", json_object_get(space, "space"));
    json_object_set_new(row, "outcome", json_string("failures"));
    for (const enum outcome *outcome = listed_outcomes; outcome < listed_outcomes + OUTCOME_COUNT;
         outcome++) {
        json_t *count = json_array_get(json_object_get(space, "outcomes"), *outcome);
        /* Most campaigns set nothing up that could lead to these two. */
        if ((*outcome == OUTCOME_TOLERABLE || *outcome == OUTCOME_CORRECTED) &&
            !setting_integer(count, "samples"))
            continue;
        json_object_set_new(
            add_figure(rows, space, count), "outcome",
            json_sprintf("%s%s", outcome_is_failure(*outcome) ? "  " : "", outcome_name(*outcome)));
    }
}

static void add_counts(struct document *document, const json_t *campaign, const json_t *spaces)
{
    if (any_space(spaces, is_estimated))
        document_heading(document, 2,
                         "Failure counts, extrapolated to each space, with %g%% intervals",
                         100 * setting_number(campaign, "confidence"));
    else
        document_heading(document, 2, "Failure counts");
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(spaces); i++)
        add_count_rows(rows, json_array_get(spaces, i));
    document_table(document, count_columns, rows);
    json_decref(rows);
    if (any_space(spaces, is_bounded))
        document_paragraph(
            document, "A space without a count has no estimate yet, because the experiments "
                      "that are done are no fair sample of it. Its low and high are hard bounds.");
}

static void add_shares(struct document *document, const json_t *campaign, const json_t *spaces)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(spaces); i++) {
        const json_t *space = json_array_get(spaces, i);
        json_t *row = add_figure(rows, space, json_object_get(space, "sdc_probability"));
        json_object_set(row, "space", json_object_get(space, "space"));
        if (is_bounded(space))
            json_object_set_new(row, "estimate", json_string("unknown"));
        if (terms_are_of_programs(campaign))
            json_object_set(row, "factor", json_object_get(space, "program_vulnerability_factor"));
    }
    document_heading(document, 2, "Shares of each space (compare %ss by counts, not by these)",
                     term_for(campaign, "program"));
    document_table(document, share_columns, rows);
    json_decref(rows);
}

static void add_work(struct document *document, const json_t *spaces)
{
    json_t *rows = json_deep_copy(spaces);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i);
        if (choice_index(method_names, setting_text(row, "method")) == METHOD_EXHAUSTIVE)
            json_object_del(row, "samples");
    }
    document_heading(document, 2, "Work");
    document_table(document, work_columns, rows);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        if (setting_text(row, "note"))
            document_paragraph(document, "%s: %s", setting_text(row, "space"),
                               setting_text(row, "note"));
    }
    json_decref(rows);
}

static const char *why_partial(const json_t *campaign)
{
    switch (choice_index(state_names, setting_text(campaign, "state"))) {
    case STATE_QUEUED:
        return "is queued";
    case STATE_RUNNING:
        return "is still running";
    case STATE_INTERRUPTED:
        return "was interrupted, and `upset resume` continues it";
    case STATE_CANCELLED:
        return "was cancelled";
    case STATE_INCOMPLETE:
        return "is incomplete, because some experiments could not be run";
    default:
        return "failed";
    }
}

static void add_warning(struct document *document, const json_t *campaign, const json_t *spaces)
{
    const char *note = setting_text(campaign, "note");
    const char *basis = !json_array_size(spaces)          ? " It has no results yet."
                        : any_space(spaces, is_estimated) ? " Estimates use whole rounds only."
                                                          : "";
    document_warning(document, "This report is partial: the campaign %s%s%s%s.%s",
                     why_partial(campaign), note ? " (" : "", note ? note : "", note ? ")" : "",
                     basis);
}

/* With a store to draw them from, pictures take the place of some tables. */
static void add_campaign(struct document *document, json_t *campaign, struct store *pictured)
{
    const json_t *spaces = json_object_get(campaign, "spaces");
    bool partial = json_is_true(json_object_get(campaign, "partial"));
    document_heading(document, 1, "Campaign %s", setting_text(campaign, "campaign"));
    if (partial)
        add_warning(document, campaign, spaces);
    if (timing_is_in(campaign)) {
        timing_add_sections(document, campaign);
        pvf_add_sections(document, json_object_get(campaign, "performance_vulnerability_factor"));
    } else if (json_array_size(spaces)) {
        answer_add(document, campaign);
        accelerator_add_sections(document, campaign);
        if (pictured) {
            pictures_add_outcomes(document, campaign);
            pictures_add_detail(document, pictured, campaign);
        } else {
            add_counts(document, campaign, spaces);
        }
        add_shares(document, campaign, spaces);
        register_file_add_sections(document, campaign);
        risks_add_sections(document, "Failure rates", json_object_get(campaign, "rates"));
        blocks_add_table(document, spaces);
        if (!pictured)
            culprits_add_tables(document, campaign);
    }
    if (json_array_size(spaces)) {
        if (partial) {
            document_heading(document, 2, "Progress");
            document_table(document, progress_columns, json_object_get(campaign, "progress"));
        }
        add_work(document, spaces);
    }
    setup_add_sections(document, campaign);
    if (document->illustrated)
        pictures_add_recipe(document, campaign);
}

/* Opens a page of several campaigns. Returns whether it has room for their pictures. */
static bool add_overview(struct document *document, const json_t *campaigns)
{
    json_t *rows = json_array();
    size_t partial = 0;
    for (size_t i = 0; i < json_array_size(campaigns); i++) {
        const json_t *campaign = json_array_get(campaigns, i),
                     *spaces = json_object_get(campaign, "spaces");
        partial += setting_boolean(campaign, "partial");
        for (size_t j = 0; !timing_is_in(campaign) && j < json_array_size(spaces); j++) {
            const json_t *space = json_array_get(spaces, j);
            json_t *row = add_figure(rows, space, json_object_get(space, "failures"));
            json_object_set(row, "campaign", json_object_get(campaign, "campaign"));
            json_object_set(row, "space", json_object_get(space, "space"));
            if (setting_boolean(campaign, "partial"))
                json_object_set(row, "state", json_object_get(campaign, "state"));
        }
    }
    bool room = json_array_size(rows) <= MOST_PICTURED_SPACES;
    document_heading(document, 1, "%zu campaigns", json_array_size(campaigns));
    if (json_array_size(rows))
        document_answer(document, "These are the failures of each campaign%s.",
                        partial ? "; those that did not finish are partial" : "");
    if (!room)
        document_warning(document, "So many spaces leave no room for charts and replay commands. "
                                   "Use --campaign NAME for the whole page of one campaign.");
    if (json_array_size(rows))
        document_table(document, overview_columns, rows);
    json_decref(rows);
    return room;
}

static void add_campaigns(struct document *document, struct store *store, const json_t *campaigns)
{
    size_t count = json_array_size(campaigns);
    bool pictured = document->illustrated && (count < 2 || add_overview(document, campaigns));
    for (size_t i = 0; i < count; i++)
        add_campaign(document, json_array_get(campaigns, i), pictured ? store : NULL);
    if (!count)
        document_paragraph(document, "%s holds no campaign.", store_path(store));
    if (!timing_add_csv(document, campaigns))
        flat_add_table(document, campaigns);
}

bool report_build(struct document *document, struct store *store, const char *campaign,
                  struct rates rates, struct error *error)
{
    json_t *campaigns = json_array();
    document->data = json_pack("{so}", "campaigns", campaigns);
    int64_t id = 0;
    store_begin(store);
    bool ok = !campaign || store_need_campaign(store, campaign, &id, error);
    if (id)
        json_array_append_new(campaigns, figures_of_campaign(store, id, rates));
    while (!campaign && (id = store_campaign_after(store, id)))
        json_array_append_new(campaigns, figures_of_campaign(store, id, rates));
    for (size_t i = 0; ok && i < json_array_size(campaigns); i++) {
        const json_t *about = json_array_get(campaigns, i);
        ok = accelerator_takes_rates(about) ||
             rates_check(rates_or(rates, rates_of(json_object_get(about, "settings"))), error);
    }
    if (ok && store_is_sound(store))
        add_campaigns(document, store, campaigns);
    return store_commit(store, error) && ok;
}
