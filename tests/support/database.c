#include "tests/support/database.h"

#include <sqlite3.h>

#include "common/alloc.h"
#include "common/bytes.h"
#include "tests/support/check.h"

enum { PATIENCE = 60000 }; /* milliseconds */

static int append_row(void *rows, int count, char **values, char **names)
{
    (void)names;
    for (int i = 0; i < count; i++)
        buffer_print(rows, "%s%c", values[i] ? values[i] : "", i + 1 < count ? '|' : '\n');
    return 0;
}

/* The caller frees the rows. NULL for an error that is `tolerated`. */
static char *execute(const char *path, int flags, const char *script, bool tolerated)
{
    sqlite3 *connection = NULL;
    struct buffer rows = {0};
    bool ok = sqlite3_open_v2(path, &connection, flags, NULL) == SQLITE_OK &&
              sqlite3_busy_timeout(connection, PATIENCE) == SQLITE_OK &&
              sqlite3_exec(connection, script, append_row, &rows, NULL) == SQLITE_OK;
    if (!ok && !tolerated)
        give_up("%s: %s: %s", path, sqlite3_errmsg(connection), script);
    sqlite3_close(connection);
    char *text = ok ? copy_text(buffer_text(&rows)) : NULL;
    buffer_finish(&rows);
    return text;
}

static int64_t first_value(char *rows)
{
    int64_t value = rows ? strtoll(rows, NULL, 10) : 0;
    free(rows);
    return value;
}

char *database_rows(const char *path, const char *query)
{
    return execute(path, SQLITE_OPEN_READONLY, query, false);
}

int64_t database_value(const char *path, const char *query)
{
    return first_value(database_rows(path, query));
}

bool database_holds(const char *path, const char *query)
{
    return first_value(execute(path, SQLITE_OPEN_READONLY, query, true));
}

void database_change(const char *path, const char *script)
{
    free(execute(path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, script, false));
}

void assert_rows(const char *path, const char *query, const char *expected)
{
    char *rows = database_rows(path, query);
    if (strcmp(rows, expected) != 0) {
        size_t line = 0;
        for (size_t at = 0; rows[at] == expected[at]; at++)
            line = rows[at] == '\n' ? at + 1 : line;
        give_up("%s: %s\nfrom the first difference:\n%.300s\nexpected:\n%.300s", path, query,
                rows + line, expected + line);
    }
    free(rows);
}

void assert_same_results(const char *path, const char *other_path)
{
    /* quote() gives every digit of a real. */
    static const char *const queries[] = {
        "SELECT space, size, outcome, samples, quote(estimate), quote(low), quote(high) "
        "FROM totals ORDER BY 1, 2, 3, 4",
        "SELECT space, cycle, location, bit, weight, samples, outcome, cause, pc, function "
        "FROM experiments ORDER BY 1, 2, 3, 4, 5, 6, 7",
    };
    for (size_t i = 0; i < COUNT_OF(queries); i++) {
        char *expected = database_rows(path, queries[i]);
        assert_true(strlen(expected) > 0);
        assert_rows(other_path, queries[i], expected);
        free(expected);
    }
}

void assert_results_add_up(const char *path)
{
    assert_true(database_value(path, "SELECT count(*) FROM totals") > 0);
    assert_rows(path,
                "SELECT campaign, space, size, sum(estimate) FROM totals GROUP BY 1, 2 "
                "HAVING count(estimate) <> 7 OR abs(sum(estimate) - size) > 1e-12 * size",
                "");
    assert_rows(path, "SELECT * FROM totals WHERE estimate NOT BETWEEN low AND high", "");
    static const char *const views[] = {"by_function", "by_line", "by_variable", "by_register"};
    for (size_t i = 0; i < COUNT_OF(views); i++) {
        char *query = format_text(
            "SELECT * FROM totals t LEFT JOIN (SELECT campaign, space, outcome, sum(samples) AS "
            "samples, sum(estimate) AS estimate FROM %s GROUP BY 1, 2, 3) b "
            "USING (campaign, space, outcome) WHERE t.samples IS NOT b.samples OR "
            "(abs(t.estimate - b.estimate) <= 1e-12 * size * (t.low < t.high)) IS NOT TRUE",
            views[i]);
        assert_rows(path, query, "");
        free(query);
    }
    /* Masked is left out: it also has the coordinates that need no experiment. */
    assert_rows(path,
                "SELECT * FROM totals t JOIN spaces s USING (campaign, space) LEFT JOIN "
                "(SELECT campaign, space, outcome, sum(samples) AS samples, sum(weight) AS weight, "
                " sum(estimate) AS estimate FROM experiments GROUP BY 1, 2, 3) e "
                "USING (campaign, space, outcome) WHERE outcome <> 'masked' AND "
                "(t.samples <> coalesce(e.samples, 0) "
                " OR abs(t.estimate - coalesce(e.estimate, 0)) > 1e-9 * t.size "
                " OR s.method = 'exhaustive' AND t.estimate <> coalesce(e.weight, 0))",
                "");
    assert_rows(
        path,
        "SELECT * FROM spaces LEFT JOIN (SELECT campaign, space, sum(weight) AS weight, "
        "count(*) AS run FROM experiments GROUP BY 1, 2) USING (campaign, space) WHERE "
        "method = 'exhaustive' AND (live <> coalesce(weight, 0) OR classes <> coalesce(run, 0))",
        "");
}
