#include "coordinator/store/detail.h"

#include "coordinator/store/statement.h"

/* Samples are not packed, and a picture gains nothing from more of them than this. Looking one up
 * costs several times as much as reading the next, so thinning starts only well above it. */
enum { ENOUGH_DRAWS = 1000000, MOST_DRAWS = 4 * ENOUGH_DRAWS };

/* The samples of space ?1 whose numbers are multiples of ?2. */
#define THINNED                                                                         \
    "WITH RECURSIVE pick (n) AS (SELECT 0 UNION ALL SELECT n + ?2 FROM pick WHERE n < " \
    "(SELECT max(number) FROM draw WHERE space = ?1)), "                                \
    "d AS (SELECT draw.* FROM pick CROSS JOIN draw ON space = ?1 AND number = n) "
#define UNTHINNED "WITH d AS (SELECT * FROM draw WHERE space = ?1 AND ?2 = 1) "
#define SPAN "SELECT max(0, min(cycle - weight + 1)), max(cycle) + 1 FROM "
#define DRAWS "SELECT cycle, location, weight, pc, bit, ending, stratum, samples FROM d"

static bool is_scanned(const struct stored_space *space)
{
    return space->evidence.method == METHOD_EXHAUSTIVE;
}

struct extent store_extent(struct store *store, const struct stored_space *space)
{
    uint64_t draws = (uint64_t)store_value(store, "SELECT max(number) FROM draw WHERE space = ?",
                                           "i", space->id);
    /* An odd stride keeps out of step with rounds and words. */
    struct extent extent = {.stride = draws > MOST_DRAWS ? draws / ENOUGH_DRAWS | 1 : 1};
    sqlite3_stmt *row =
        is_scanned(space)
            ? statement_bind(store, SPAN "word WHERE space = ?", "i", space->id)
            : statement_bind(store, extent.stride > 1 ? THINNED SPAN "d" : UNTHINNED SPAN "d", "ii",
                             space->id, extent.stride);
    if (statement_row(store, row)) {
        extent.first = column_count(row, 0);
        extent.end = column_count(row, 1);
    }
    statement_close(row);
    return extent;
}

static struct finding begin_finding(sqlite3_stmt *row)
{
    return (struct finding){{.cycle = column_count(row, 0),
                             .location = column_count(row, 1),
                             .weight = column_count(row, 2),
                             .pc = column_count(row, 3),
                             .first_bit = (uint32_t)column_count(row, 4)}};
}

static void stream_words(struct store *store, int64_t space, const struct finding_sink *sink)
{
    sqlite3_stmt *row =
        statement_bind(store,
                       "SELECT cycle, location, weight, pc, first_bit, done, plane0, "
                       "plane1, plane2, plane3 FROM word WHERE space = ?",
                       "i", space);
    while (statement_row(store, row)) {
        struct finding finding = begin_finding(row);
        finding.word.bits = (uint32_t)column_count(row, 5);
        for (int plane = 0; plane < ENDING_PLANES; plane++)
            finding.endings.planes[plane] = (uint32_t)column_count(row, 6 + plane);
        finding.coordinates = (double)finding.word.weight;
        sink->take(sink->context, &finding);
    }
}

static void stream_draws(struct store *store, const struct stored_space *space, uint64_t stride,
                         const struct finding_sink *sink)
{
    const struct evidence *evidence = &space->evidence;
    sqlite3_stmt *row = statement_bind(store, stride > 1 ? THINNED DRAWS : UNTHINNED DRAWS, "ii",
                                       space->id, stride);
    while (statement_row(store, row)) {
        struct finding finding = begin_finding(row);
        unsigned bit = finding.word.first_bit % WORD_BITS;
        uint64_t stratum = column_count(row, 6);
        if (stratum >= evidence->count) {
            store_note_damage(store, "a sample lies in no stratum");
            break;
        }
        finding.word.first_bit -= bit;
        finding.word.bits = 1U << bit;
        endings_set(&finding.endings, bit, (enum ending)column_count(row, 5));
        finding.coordinates = stratum_scale(evidence, &evidence->strata[stratum]) *
                              (double)column_count(row, 7) * (double)stride;
        if (evidence->method == METHOD_CLASSES)
            finding.coordinates *= (double)finding.word.weight;
        sink->take(sink->context, &finding);
    }
    statement_close(row);
}

void store_stream_findings(struct store *store, const struct stored_space *space,
                           const struct extent *extent, const struct finding_sink *sink)
{
    if (is_scanned(space))
        stream_words(store, space->id, sink);
    else
        stream_draws(store, space, extent->stride, sink);
}

uint64_t store_find_place(struct store *store, int64_t space, uint64_t location, char **name)
{
    sqlite3_stmt *row =
        statement_bind(store,
                       "SELECT first, coalesce(register, variable) FROM place WHERE "
                       "space = ? AND first <= ? ORDER BY first DESC LIMIT 1",
                       "ii", space, location);
    bool found = statement_row(store, row);
    uint64_t first = found ? column_count(row, 0) : 0;
    *name = found && column_text(row, 1) ? copy_text(column_text(row, 1)) : NULL;
    statement_close(row);
    return first;
}

/* Names come back from JSON, where bytes that are no UTF-8 were spelled out, so they are compared
 * in that form. */
static bool column_equals(sqlite3_stmt *row, int column, const json_t *value)
{
    json_t *own = statement_column(row, column);
    bool equal = json_equal(own, value);
    json_decref(own);
    return equal;
}

static bool is_of_culprit(sqlite3_stmt *row, enum culprit kind, const json_t *culprit)
{
    if (kind == CULPRIT_FUNCTION)
        return column_equals(row, 4, json_object_get(culprit, "function"));
    if (kind == CULPRIT_LINE)
        return column_equals(row, 6, json_object_get(culprit, "line")) &&
               column_equals(row, 5, json_object_get(culprit, "file"));
    return column_equals(row, 7, json_object_get(culprit, "variable"));
}

void store_find_spots(struct store *store, int64_t space, struct spot *spots, size_t count)
{
    sqlite3_stmt *row =
        statement_bind(store,
                       "SELECT p.pc, p.place, (SELECT min(first) FROM place WHERE space = ?1 AND "
                       "first > p.place), "
                       "p.outcome, i.function, i.file, i.line, coalesce(v.variable, l.variable) "
                       "FROM part p CROSS JOIN stratum h ON h.space = ?1 AND h.number = p.stratum "
                       "LEFT JOIN site i ON i.campaign = (SELECT campaign FROM space WHERE id = "
                       "?1) AND i.pc = p.pc "
                       "LEFT JOIN place l ON l.space = ?1 AND l.first = p.place "
                       "LEFT JOIN holding v ON v.space = ?1 AND v.pc = p.pc AND v.place = p.place "
                       "WHERE p.space = ?1 AND p.outcome IN (SELECT id FROM outcome WHERE failure) "
                       "ORDER BY p.mass * h.scale DESC, p.pc, p.place, p.outcome",
                       "i", space);
    for (size_t left = count; left && statement_row(store, row);)
        for (struct spot *spot = spots; spot < spots + count; spot++) {
            if (spot->found || !is_of_culprit(row, spot->kind, spot->culprit))
                continue;
            spot->found = true;
            spot->pc = column_count(row, 0);
            spot->first = column_count(row, 1);
            spot->last = column_count(row, 2) - 1; /* the last place has no end */
            spot->outcome = (enum outcome)column_count(row, 3);
            left--;
        }
    statement_close(row);
}

json_t *store_milestones(struct store *store, int64_t space)
{
    return statement_objects(
        store,
        statement_bind(
            store,
            "SELECT samples, estimate, low, high FROM milestone WHERE space = ? ORDER BY samples",
            "i", space));
}
