#include "coordinator/store/spaces.h"

#include <stdlib.h>

#include "coordinator/store/kernels.h"
#include "coordinator/store/results.h"
#include "coordinator/store/statement.h"
#include "coordinator/store/tallies.h"

enum { ALL_FAILURES_ROW = OUTCOME_COUNT };

static void save_stratum(struct store *store, int64_t space, const struct evidence *evidence,
                         size_t number, enum certainty certainty)
{
    const struct stratum *stratum = &evidence->strata[number];
    struct buffer tallies = {0};
    tallies_encode(stratum->tallies, &tallies);
    store_execute(store,
                  "UPDATE stratum SET tallies = ?, scale = CASE WHEN ? THEN 1 WHEN ? THEN ? END "
                  "WHERE space = ? AND number = ?",
                  "bnnfii", buffer_span(&tallies), certainty == EXACT, certainty == ESTIMATED,
                  stratum_scale(evidence, stratum), space, (uint64_t)number);
    buffer_finish(&tallies);
}

/* `sql` takes the space, the stratum, and then the columns that `total` and `block_total` share. */
static void save_totals(struct store *store, const char *sql, int64_t space, uint64_t stratum,
                        const struct evidence *evidence)
{
    for (unsigned row = 0; row <= ALL_FAILURES_ROW; row++) {
        struct estimate count =
            estimate_count(evidence, row == ALL_FAILURES_ROW ? FAILURES : 1U << row);
        if (count.certainty == ESTIMATED)
            store_execute(store, sql, "iiniffff", space, stratum, row, count.samples, count.value,
                          count.low, count.high, count.standard_error);
        else if (count.certainty == EXACT)
            store_execute(store, sql, "iiniiiin", space, stratum, row, count.samples, count.least,
                          count.least, count.most, 0);
        else
            store_execute(store, sql, "iini-ii-", space, stratum, row, count.samples, count.least,
                          count.most);
    }
}

static void save_evidence(struct store *store, int64_t space, const struct evidence *evidence)
{
    save_totals(store, "INSERT OR REPLACE INTO total VALUES (?1, ?3, ?4, ?5, ?6, ?7, ?8)", space, 0,
                evidence);
    for (size_t i = 0; i < evidence->count; i++) {
        struct evidence block = evidence_part(evidence, i);
        save_totals(store, "INSERT OR REPLACE INTO block_total VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                    space, i, &block);
    }
    struct estimate failures = estimate_count(evidence, FAILURES);
    if (failures.certainty == ESTIMATED)
        store_execute(store, "INSERT OR IGNORE INTO milestone VALUES (?, ?, ?, ?, ?)", "iifff",
                      space, estimate_count(evidence, ALL_OUTCOMES).samples, failures.value,
                      failures.low, failures.high);
    for (size_t i = 0; i < evidence->count; i++)
        save_stratum(store, space, evidence, i, failures.certainty);
}

void store_add_space(struct store *store, int64_t campaign, const struct space *space,
                     const struct evidence *evidence)
{
    int64_t id = store_value(
        store,
        "INSERT INTO space (campaign, name, method, no_rate) VALUES (?, ?, ?, ?) RETURNING id",
        "ittt", campaign, space->name, method_names[evidence->method], space->no_rate);
    for (size_t i = 0; i < evidence->count; i++) {
        const struct stratum *stratum = &evidence->strata[i];
        store_execute(store, "INSERT INTO stratum VALUES (?, ?, ?, ?, ?, ?, ?, NULL, NULL)",
                      "iitiiif", id, (uint64_t)i,
                      evidence->count == space->block_count ? space->blocks[i].name : NULL,
                      stratum->size, stratum->live, stratum->classes, stratum->weight_squares);
    }
    for (const struct place *place = space->places;
         place && place < space->places + space->place_count; place++)
        store_execute(store, "INSERT INTO place VALUES (?, ?, ?, ?)", "iitt", id, place->first,
                      place->register_name, place->variable);
    for (size_t i = 0; i < space->period_count; i++)
        store_execute(store, "INSERT OR IGNORE INTO kernel_total (space, kernel) VALUES (?, ?)",
                      "it", id, space->periods[i].kernel);
    save_evidence(store, id, evidence);
}

void store_save_space(struct store *store, const struct stored_space *space)
{
    store_execute(store,
                  "UPDATE space SET method = ?, note = ?, wanted = ?, drawn = ?, planned = ?, run "
                  "= ? WHERE id = ?",
                  "ttiiiii", method_names[space->evidence.method], space->note, space->wanted,
                  space->drawn, space->planned, space->run, space->id);
    const struct pilot *pilot = &space->pilot;
    store_execute(store,
                  "UPDATE space SET capped = ?, pilot_samples = ?, pilot_failures = ?, "
                  "pilot_estimate = ?, pilot_low = ?, pilot_high = ? WHERE id = ?",
                  "niifffi", space->capped, pilot->samples, pilot->failures, pilot->estimate,
                  pilot->low, pilot->high, space->id);
    save_evidence(store, space->id, &space->evidence);
    store_save_kernels(store, space);
}

void store_forget_counts(struct store *store, struct stored_space *space)
{
    store_clear_sums(store, space->id);
    evidence_clear(&space->evidence);
    space->drawn = 0;
}

void store_resize_space(struct store *store, struct stored_space *space,
                        const struct evidence *census)
{
    store_forget_counts(store, space);
    for (size_t i = 0; i < space->evidence.count && i < census->count; i++) {
        const struct stratum *stratum = &census->strata[i];
        space->evidence.strata[i] = *stratum;
        store_execute(store,
                      "UPDATE stratum SET size = ?, live = ?, classes = ?, weight_squares = ? "
                      "WHERE space = ? AND number = ?",
                      "iiifii", stratum->size, stratum->live, stratum->classes,
                      stratum->weight_squares, space->id, (uint64_t)i);
    }
}

json_t *store_describe_blocks(struct store *store, const char *campaign, const char *space)
{
    return statement_objects(
        store,
        statement_bind(
            store,
            "SELECT block, size, live, classes, samples, failures, low, high, standard_error, "
            "sdc, sdc_low, sdc_high FROM blocks WHERE campaign = ? AND space = ?",
            "tt", campaign, space));
}

static void load_strata(struct store *store, int64_t space, struct evidence *evidence)
{
    LIST(struct stratum) strata = {0};
    sqlite3_stmt *row = statement_bind(store,
                                       "SELECT size, live, classes, weight_squares, tallies FROM "
                                       "stratum WHERE space = ? ORDER BY number",
                                       "i", space);
    while (statement_row(store, row)) {
        struct stratum stratum = {column_count(row, 0), column_count(row, 1), column_count(row, 2),
                                  sqlite3_column_double(row, 3)};
        bool whole = tallies_add_encoded(stratum.tallies, column_span(row, 4));
        wide_count seen = 0;
        for (unsigned outcome = 0; outcome < OUTCOME_COUNT; outcome++)
            seen += stratum.tallies[outcome].samples;
        uint64_t most = evidence->method == METHOD_EXHAUSTIVE ? stratum.live : INT64_MAX;
        if (!whole || stratum.live > stratum.size || seen > most)
            store_note_damage(store, "the counts of a space are impossible");
        *LIST_ADD(strata) = stratum;
    }
    if (!strata.count)
        store_note_damage(store, "a space has no size");
    evidence->strata = strata.items;
    evidence->count = strata.count;
}

void store_load_spaces(struct store *store, int64_t campaign, struct stored_spaces *spaces)
{
    stored_spaces_finish(spaces);
    sqlite3_stmt *row = statement_bind(
        store,
        "SELECT s.id, s.name, s.note, wanted, drawn, planned, run, method, json_extract(settings, "
        "'$.sampling.confidence'), capped, pilot_samples, pilot_failures, pilot_estimate, "
        "pilot_low, pilot_high, no_rate "
        "FROM space s JOIN campaign c ON c.id = s.campaign WHERE c.id = ? ORDER BY s.id LIMIT ?",
        "in", campaign, MOST_SPACES);
    while (statement_row(store, row)) {
        int method = choice_index(method_names, column_text(row, 7));
        if (method < 0)
            store_note_damage(store, "a space has an unknown method");
        struct stored_space *space = &spaces->items[spaces->count++];
        *space = (struct stored_space){
            .id = sqlite3_column_int64(row, 0),
            .name = copy_text(column_text(row, 1)),
            .note = column_text(row, 2) ? copy_text(column_text(row, 2)) : NULL,
            .no_rate = column_text(row, 15) ? copy_text(column_text(row, 15)) : NULL,
            .wanted = column_count(row, 3),
            .drawn = column_count(row, 4),
            .planned = column_count(row, 5),
            .run = column_count(row, 6),
            .evidence = {(enum method)method, sqlite3_column_double(row, 8)},
            .capped = column_count(row, 9) != 0,
            .pilot = {column_count(row, 10), column_count(row, 11), sqlite3_column_double(row, 12),
                      sqlite3_column_double(row, 13), sqlite3_column_double(row, 14)},
        };
        load_strata(store, space->id, &space->evidence);
    }
}

void stored_spaces_finish(struct stored_spaces *spaces)
{
    for (struct stored_space *space = spaces->items; space < spaces->items + spaces->count;
         space++) {
        free(space->name);
        free(space->note);
        free(space->no_rate);
        free(space->evidence.strata);
    }
    spaces->count = 0;
}

const struct stored_space *stored_space_named(const struct stored_spaces *spaces, const char *name)
{
    for (unsigned i = 0; i < spaces->count; i++)
        if (strcmp(spaces->items[i].name, name) == 0)
            return &spaces->items[i];
    return NULL;
}
