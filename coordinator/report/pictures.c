#include "coordinator/report/pictures.h"

#include "coordinator/report/culprits.h"
#include "coordinator/report/estimates.h"
#include "coordinator/report/examples.h"
#include "coordinator/report/faultmap.h"
#include "coordinator/report/terms.h"
#include "coordinator/store/campaigns.h"

enum { MOST_MILESTONES = 100 };

static const struct column recipe_columns[] = {
    {"version", "upset version", CELL_TEXT},
    {"engine", "engine", CELL_TEXT},
    {"seed", "seed", CELL_PLAIN},
    {"golden_digest", "golden digest", CELL_TEXT},
    {"uuid", "uuid", CELL_TEXT},
    {"created", "created", CELL_TEXT},
    {"seconds", "time taken", CELL_DURATION},
    {"settings", "settings", CELL_COMMAND},
    {0},
};

static const struct column input_columns[] = {
    {"path", "file", CELL_TEXT},
    {"bytes", "bytes", CELL_COUNT},
    {"digest", "digest (XXH3-128)", CELL_TEXT},
    {0},
};

static void add_outcomes(struct document *document, const json_t *space, double confidence)
{
    const json_t *outcomes = json_object_get(space, "outcomes");
    const json_t *masked = json_array_get(outcomes, OUTCOME_MASKED);
    struct short_text rest = cell_at(CELL_COUNT, masked, "estimate");
    struct short_text low = cell_at(CELL_COUNT, masked, "low");
    struct chart *chart = NULL;
    document_heading(document, 3, "%s: %s possible faults", setting_text(space, "space"),
                     text_count(setting_integer(space, "size")).text);
    if (setting_boolean(space, "exact"))
        chart = document_chart(document, CHART_BARS,
                               "Exact counts. The other %s faults are masked.", rest.text);
    else if (json_is_null(json_object_get(masked, "estimate")))
        chart = document_chart(
            document, CHART_BARS,
            "Hard bounds, and no estimate: the experiments that are done are no fair "
            "sample. At least %s faults are masked.",
            low.text);
    else
        chart = document_chart(document, CHART_BARS,
                               "Extrapolated from %s samples, with %g%% intervals. The other %s "
                               "faults (%s to %s) are masked.",
                               text_count(setting_integer(space, "samples")).text, 100 * confidence,
                               rest.text, low.text, cell_at(CELL_COUNT, masked, "high").text);
    chart->x.cell = CELL_COUNT;
    estimates_add_bar(chart, "failures", json_object_get(space, "failures"), COLOUR_MUTED);
    for (unsigned i = 0; i < OUTCOME_COUNT; i++) {
        enum outcome outcome = listed_outcomes[i];
        const json_t *count = json_array_get(outcomes, outcome);
        if (outcome_is_failure(outcome) ||
            (outcome != OUTCOME_MASKED && setting_integer(count, "samples")))
            estimates_add_bar(chart, outcome_name(outcome), count, outcome_colour(outcome));
    }
}

void pictures_add_outcomes(struct document *document, const json_t *campaign)
{
    const json_t *spaces = json_object_get(campaign, "spaces");
    document_heading(document, 2, "Outcomes");
    document_paragraph(
        document,
        "A fault fails if the output is silently wrong (sdc), the %s notices it "
        "(detected), does not end (hang) or crashes. A masked fault changes no output.",
        term_for(campaign, "program"));
    for (size_t i = 0; i < json_array_size(spaces); i++)
        add_outcomes(document, json_array_get(spaces, i), setting_number(campaign, "confidence"));
}

/* Both want every finding, and get it in one pass. */
struct readers {
    struct faultmap *map;
    struct examples examples;
};

static void take_finding(void *context, const struct finding *finding)
{
    struct readers *readers = context;
    faultmap_add(readers->map, finding);
    examples_offer(&readers->examples, finding);
}

static struct chart *begin_map(struct document *document, const struct stored_space *space,
                               const json_t *figures, const struct extent *extent)
{
    if (setting_boolean(figures, "exact"))
        return document_chart(
            document, CHART_MAP,
            "From a whole scan. Where the map is blank, a fault is overwritten or never read.");
    if (space->evidence.method == METHOD_EXHAUSTIVE)
        return document_chart(
            document, CHART_MAP,
            "From a partial scan. What is blank or thin may just not have been run yet.");
    return document_chart(
        document, CHART_MAP,
        "Estimated from %s samples, so single cells are noisy. A blank cell had no "
        "experiment, and neither it nor a grey one is known to be safe.",
        extent->stride > 1 ? "an even selection of the" : "the");
}

static void add_map(struct document *document, struct store *store, const char *campaign,
                    const struct stored_space *space, const json_t *figures)
{
    struct extent extent = store_extent(store, space);
    document_heading(document, 3, "%s", space->name);
    if (extent.first >= extent.end) {
        document_paragraph(document, "There is no experiment to show.");
        return;
    }
    struct readers readers = {faultmap_create(&extent)};
    examples_init(&readers.examples, store, space->id, figures);
    store_stream_findings(store, space, &extent, &(struct finding_sink){take_finding, &readers});
    examples_write(&readers.examples, store_path(store), campaign, space->name);
    faultmap_draw(readers.map, store, space->id, begin_map(document, space, figures, &extent));
    examples_finish(&readers.examples);
    faultmap_destroy(readers.map);
}

static void add_convergence(struct document *document, const char *space, const json_t *milestones,
                            double confidence)
{
    document_heading(document, 3, "%s", space);
    struct chart *chart = document_chart(
        document, CHART_PLOT, "The estimate after each round of samples, within its %g%% interval.",
        100 * confidence);
    size_t count = json_array_size(milestones), stride = count / MOST_MILESTONES + 1;
    chart->x = (struct axis){"samples", CELL_COUNT, .logarithmic = true};
    chart->y = (struct axis){"failures", CELL_COUNT};
    chart_add_series(chart, NULL, MARK_DOTS | (count > 1 ? MARK_LINE | MARK_BAND : 0), COLOUR_MAIN);
    for (size_t i = 0; i < count; i++) {
        const json_t *round = json_array_get(milestones, i);
        if (i < MOST_MILESTONES / 4 || i % stride == 0 || i + 1 == count)
            chart_add_point(chart, (struct point){setting_number(round, "samples"),
                                                  setting_number(round, "estimate"),
                                                  setting_number(round, "low"),
                                                  setting_number(round, "high")});
    }
}

static void add_convergences(struct document *document, struct store *store,
                             const struct stored_spaces *spaces)
{
    bool first = true;
    for (const struct stored_space *space = spaces->items; space < spaces->items + spaces->count;
         space++) {
        json_t *milestones = store_milestones(store, space->id);
        if (json_array_size(milestones) && space->evidence.method != METHOD_EXHAUSTIVE) {
            if (first)
                document_heading(document, 2, "How the estimate converged");
            first = false;
            add_convergence(document, space->name, milestones, space->evidence.confidence);
        }
        json_decref(milestones);
    }
}

void pictures_add_detail(struct document *document, struct store *store, const json_t *campaign)
{
    const char *name = setting_text(campaign, "campaign");
    const json_t *figures = json_object_get(campaign, "spaces");
    struct stored_spaces spaces = {0};
    store_load_spaces(store, store_find_campaign(store, name), &spaces);
    document_heading(document, 2, "Where and when faults cause failures");
    document_paragraph(
        document,
        "Time runs across, and locations down. A cell gathers many faults, each at the cycle when "
        "it strikes. Its colour is the commonest failure among them, not the only one. The thicker "
        "its stripe, the more of them fail, in quarters of the map's worst cell. Locations without "
        "an experiment have no row.");
    for (unsigned i = 0; i < spaces.count; i++)
        add_map(document, store, name, &spaces.items[i], json_array_get(figures, i));
    culprits_add_examples(document, campaign);
    add_convergences(document, store, &spaces);
    stored_spaces_finish(&spaces);
}

void pictures_add_recipe(struct document *document, json_t *campaign)
{
    document_heading(document, 2, "To reproduce it");
    document_paragraph(
        document, "Save the settings as a campaign file, with the files below at their "
                  "paths, and give it to `upset run`. The database holds a copy of each file.");
    document_facts(document, recipe_columns, campaign);
    document_table(document, input_columns, json_object_get(campaign, "inputs"));
}
