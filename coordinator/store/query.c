#include "coordinator/store/query.h"

#include "common/text.h"
#include "coordinator/store/statement.h"

static bool explain(struct store *store, int code, struct error *error)
{
    const char *message = sqlite3_errmsg(store->connection);
    int kind = code & 0xff;
    if (kind == SQLITE_CORRUPT)
        return bad_input(error, "cannot read %s: %s", store->path, message);
    if (kind != SQLITE_ERROR && kind != SQLITE_MISMATCH && kind != SQLITE_TOOBIG)
        return failed(error, "cannot read %s: %s", store->path, message);
    error_set(error, STATUS_BAD_INPUT, "the query is wrong: %s", message);
    if (strncmp(message, "no such table", strlen("no such table")) != 0)
        return false;
    struct error first = *error;
    sqlite3_stmt *views = statement_bind(store,
                                         "SELECT group_concat(name, ', ') FROM sqlite_schema WHERE "
                                         "type = 'view' AND name NOT LIKE '\\_%' ESCAPE '\\'",
                                         "");
    if (statement_row(store, views))
        error_set(error, first.status, "%s; the views are %s", first.text, column_text(views, 0));
    statement_close(views);
    return false;
}

static bool check_statement(struct store *store, sqlite3_stmt *statement, const char *rest,
                            struct error *error)
{
    if (!statement)
        return bad_input(error, "the query is empty");
    sqlite3_stmt *second = NULL;
    bool alone =
        sqlite3_prepare_v2(store->connection, rest, -1, &second, NULL) == SQLITE_OK && !second;
    sqlite3_finalize(second);
    if (!alone)
        return bad_input(error, "the query has more than one statement; give one at a time");
    if (!sqlite3_stmt_readonly(statement) || !sqlite3_column_count(statement))
        return bad_input(error,
                         "the database is opened read-only, and this statement does not just read");
    return true;
}

static bool pass_row(sqlite3_stmt *statement, bool names, const struct row_sink *sink)
{
    json_t *values = json_array();
    for (int i = 0; i < sqlite3_column_count(statement); i++)
        json_array_append_new(values,
                              names ? text_to_json(span_of_text(sqlite3_column_name(statement, i)))
                                    : statement_column(statement, i));
    bool more = sink->take(sink->context, values);
    json_decref(values);
    return more;
}

static bool pass_rows(struct store *store, sqlite3_stmt *statement, const struct row_sink *sink,
                      struct error *error)
{
    int code = sqlite3_step(statement);
    bool more = (code == SQLITE_ROW || code == SQLITE_DONE) && pass_row(statement, true, sink);
    while (more && code == SQLITE_ROW && pass_row(statement, false, sink))
        code = sqlite3_step(statement);
    return code == SQLITE_ROW || code == SQLITE_DONE || explain(store, code, error);
}

bool store_query(struct store *store, const char *sql, const struct row_sink *sink,
                 struct error *error)
{
    sqlite3_stmt *statement = NULL;
    const char *rest = NULL;
    int code = sqlite3_prepare_v2(store->connection, sql, -1, &statement, &rest);
    bool ok = (code == SQLITE_OK || explain(store, code, error)) &&
              check_statement(store, statement, rest, error) &&
              pass_rows(store, statement, sink, error);
    sqlite3_finalize(statement);
    return ok;
}

json_t *store_view(struct store *store, enum view view, const char *campaign)
{
    static const char *const queries[] = {
        [VIEW_INPUTS] = "SELECT key, path, digest, bytes FROM inputs WHERE campaign = ?",
        [VIEW_PROGRESS] = "SELECT space, experiments_done, experiments_planned, samples_done, "
                          "samples_planned, fraction FROM progress WHERE campaign = ?",
        [VIEW_WORKERS] = "SELECT uuid, host, pid, trusted, leases, experiments, seconds FROM "
                         "workers WHERE campaign = ?",
    };
    return statement_objects(store, statement_bind(store, queries[view], "t", campaign));
}

/* A key that is NULL does not equal itself. */
#define WORST(view, key, more)                                                \
    "SELECT " key more ", sum(estimate) AS failures, "                        \
    "sum(estimate * (outcome = 'sdc')) AS sdc FROM " view " "                 \
    "WHERE campaign = ? AND space = ? AND failure AND (" key ") = (" key ") " \
    "GROUP BY " key " HAVING failures > 0 ORDER BY failures DESC, " key " LIMIT ?"

json_t *store_culprits(struct store *store, enum culprit kind, const char *campaign,
                       const char *space, unsigned most)
{
    static const char *const queries[CULPRIT_KINDS] = {
        [CULPRIT_FUNCTION] = WORST("by_function", "function", ""),
        [CULPRIT_LINE] = WORST("by_line", "file, line", ", min(function) AS function"),
        [CULPRIT_VARIABLE] = WORST("by_variable", "variable", ""),
    };
    return statement_objects(store,
                             statement_bind(store, queries[kind], "ttn", campaign, space, most));
}
