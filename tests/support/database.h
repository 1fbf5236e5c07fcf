/* A database as its users see it: through stock SQLite, with none of the program's code. */
#ifndef UPSET_TESTS_SUPPORT_DATABASE_H
#define UPSET_TESTS_SUPPORT_DATABASE_H

#include <stdbool.h>
#include <stdint.h>

/* A line for each row, with | between columns and nothing for NULL. The caller frees it. */
char *database_rows(const char *path, const char *query);

/* The first value that the query gives. */
int64_t database_value(const char *path, const char *query);

/* Whether that value is there and not 0. The database need not exist yet. */
bool database_holds(const char *path, const char *query);

/* Creates the file if it has to. */
void database_change(const char *path, const char *script);

void assert_rows(const char *path, const char *query, const char *expected);

/* Equal `totals` and `experiments`, whatever the campaigns are called. */
void assert_same_results(const char *path, const char *other_path);

/* For finished campaigns: estimates add up to the size, and `experiments` agrees with `totals`. */
void assert_results_add_up(const char *path);

#endif
