#include "coordinator/store/statement.h"

#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "common/text.h"

bool store_note(struct store *store, int code)
{
    if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE)
        return true;
    if (store->failure)
        return false;
    /* Some ways of running out of room reach SQLite as mere I/O errors. */
    int cause = (code & 0xff) == SQLITE_IOERR || (code & 0xff) == SQLITE_CANTOPEN
                    ? sqlite3_system_errno(store->connection)
                    : 0;
    bool full = code == SQLITE_FULL || code == SQLITE_IOERR_SHMSIZE || cause == ENOSPC ||
                cause == EDQUOT || cause == EFBIG;
    store->failure = full ? SQLITE_FULL : code;
    snprintf(store->reason, sizeof store->reason, "%s",
             full                           ? "the disk is full"
             : (code & 0xff) == SQLITE_BUSY ? "another program has locked it"
             : cause                        ? strerror(cause)
                                            : sqlite3_errmsg(store->connection));
    return false;
}

void store_note_damage(struct store *store, const char *what)
{
    if (store->failure)
        return;
    store->failure = SQLITE_CORRUPT;
    snprintf(store->reason, sizeof store->reason, "it is damaged: %s", what);
}

static sqlite3_stmt *statement_at(uint64_t address)
{
    return (sqlite3_stmt *)(uintptr_t)address; // NOLINT(performance-no-int-to-ptr)
}

static int bind_one(sqlite3_stmt *statement, int at, char type, va_list *arguments)
{
    struct span span;
    switch (type) {
    case 'i':
        return sqlite3_bind_int64(statement, at, va_arg(*arguments, int64_t));
    case 'n':
        return sqlite3_bind_int(statement, at, va_arg(*arguments, int));
    case 'f':
        return sqlite3_bind_double(statement, at, va_arg(*arguments, double));
    case 't':
        return sqlite3_bind_text(statement, at, va_arg(*arguments, const char *), -1,
                                 SQLITE_STATIC);
    case 'b':
        span = va_arg(*arguments, struct span);
        return sqlite3_bind_blob64(statement, at, span.size ? span.bytes : (const void *)"",
                                   span.size, SQLITE_STATIC);
    default:
        return sqlite3_bind_null(statement, at);
    }
}

sqlite3_stmt *statement_bind(struct store *store, const char *sql, const char *types, ...)
{
    if (store->failure)
        return NULL;
    sqlite3_stmt *statement = statement_at(map_get(&store->statements, (uintptr_t)sql));
    if (!statement) {
        if (!store_note(store, sqlite3_prepare_v3(store->connection, sql, -1,
                                                  SQLITE_PREPARE_PERSISTENT, &statement, NULL)))
            return NULL;
        map_put(&store->statements, (uintptr_t)sql, (uintptr_t)statement);
    }
    va_list arguments;
    va_start(arguments, types);
    for (int i = 0; types[i]; i++)
        store_note(store, bind_one(statement, i + 1, types[i], &arguments));
    va_end(arguments);
    return statement;
}

bool statement_row(struct store *store, sqlite3_stmt *statement)
{
    int code = statement && !store->failure ? sqlite3_step(statement) : SQLITE_DONE;
    if (code == SQLITE_ROW)
        return true;
    store_note(store, code);
    statement_close(statement);
    return false;
}

void statement_close(sqlite3_stmt *statement)
{
    sqlite3_reset(statement);
}

int64_t statement_value(struct store *store, sqlite3_stmt *statement)
{
    if (!statement_row(store, statement))
        return 0;
    int64_t value = sqlite3_column_int64(statement, 0);
    store_note(store, sqlite3_reset(statement));
    return value;
}

static json_t *hexadecimal(struct span blob)
{
    struct buffer digits = {0};
    for (size_t i = 0; i < blob.size; i++)
        buffer_print(&digits, "%02x", blob.bytes[i]);
    json_t *text = json_string(buffer_text(&digits));
    buffer_finish(&digits);
    return text;
}

json_t *statement_column(sqlite3_stmt *statement, int column)
{
    switch (sqlite3_column_type(statement, column)) {
    case SQLITE_INTEGER:
        return json_integer(sqlite3_column_int64(statement, column));
    case SQLITE_FLOAT:
        if (isfinite(sqlite3_column_double(statement, column)))
            return json_real(sqlite3_column_double(statement, column));
        return json_string(column_text(statement, column));
    case SQLITE_TEXT:
        return text_to_json(column_span(statement, column));
    case SQLITE_BLOB:
        return hexadecimal(column_span(statement, column));
    default:
        return json_null();
    }
}

json_t *statement_objects(struct store *store, sqlite3_stmt *statement)
{
    json_t *rows = json_array();
    while (statement_row(store, statement)) {
        json_t *row = json_object();
        for (int i = 0; i < sqlite3_column_count(statement); i++)
            json_object_set_new(row, sqlite3_column_name(statement, i),
                                statement_column(statement, i));
        json_array_append_new(rows, row);
    }
    return rows;
}

void statements_finish(struct store *store)
{
    for (size_t i = 0; i < store->statements.capacity; i++)
        sqlite3_finalize(statement_at(store->statements.entries[i].value));
    map_finish(&store->statements);
    store->statements = (struct map){0};
}
