/* The numbered SQL files of this folder. Migration i leads from format i to format i + 1. */
#ifndef UPSET_SCHEMA_MIGRATIONS_H
#define UPSET_SCHEMA_MIGRATIONS_H

extern const char *const migrations[];
extern const int migration_count;

#endif
