/* The inside of a store, for this folder alone: prepared statements whose errors stick. */
#ifndef UPSET_COORDINATOR_STORE_STATEMENT_H
#define UPSET_COORDINATOR_STORE_STATEMENT_H

#include <jansson.h>
#include <sqlite3.h>

#include "common/alloc.h"
#include "common/bytes.h"
#include "common/map.h"
#include "coordinator/store/store.h"

#define SQL_NOW "strftime('%Y-%m-%dT%H:%M:%SZ', 'now')"

struct store {
    char *path;
    int descriptor; /* holds a writer's lock */
    bool writer, logs_ahead;
    sqlite3 *connection;
    struct map statements; /* by the address of their text */
    int failure;           /* SQLite's code */
    char reason[256];
};

/* Keeps the first failure. Returns whether the code is none. */
bool store_note(struct store *store, int code);

/* Binds a statement, whose text must be a constant. Each letter of `types` takes an argument:
 * i a uint64_t or int64_t, n an int or unsigned, f a double, t a text or NULL, b a struct span,
 * and - none, for NULL. Texts and spans must last until the last row is read. */
sqlite3_stmt *statement_bind(struct store *store, const char *sql, const char *types, ...);

/* Moves to the next row. Read them all, or call statement_close(). */
bool statement_row(struct store *store, sqlite3_stmt *statement);
void statement_close(sqlite3_stmt *statement);

/* The first column of the first row, or 0. Closes the statement. */
int64_t statement_value(struct store *store, sqlite3_stmt *statement);

#define store_execute(store, ...) (void)statement_value(store, statement_bind(store, __VA_ARGS__))
#define store_value(store, ...) statement_value(store, statement_bind(store, __VA_ARGS__))

/* The caller owns these. A blob becomes hexadecimal text. */
json_t *statement_column(sqlite3_stmt *statement, int column);
json_t *statement_objects(struct store *store, sqlite3_stmt *statement); /* one for each row */

void statements_finish(struct store *store);

static inline uint64_t column_count(sqlite3_stmt *statement, int column)
{
    return (uint64_t)sqlite3_column_int64(statement, column);
}

/* These last until the next row. */
static inline const char *column_text(sqlite3_stmt *statement, int column)
{
    return (const char *)sqlite3_column_text(statement, column);
}

static inline struct span column_span(sqlite3_stmt *statement, int column)
{
    const uint8_t *bytes = sqlite3_column_blob(statement, column);
    return (struct span){bytes, (size_t)sqlite3_column_bytes(statement, column)};
}

#endif
