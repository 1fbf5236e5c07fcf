/* A database file: opening it, closing it, and transactions.
 *
 * The other headers of this folder read and write it. Their functions return no errors: the first
 * one sticks to the store, later calls do nothing, and store_commit() reports it. */
#ifndef UPSET_COORDINATOR_STORE_STORE_H
#define UPSET_COORDINATOR_STORE_STORE_H

#include <stdint.h>

#include "common/error.h"

struct store;

enum store_mode {
    STORE_READ,
    STORE_WRITE,  /* by one process at a time */
    STORE_CREATE, /* the same, and the file need not exist */
};

/* Whether the file is absent, empty or a database that this release can open. Changes nothing. */
bool store_probe(const char *path, struct error *error);

/* Whether writing `file` would harm a database: it is any SQLite file, or a log of this one.
 * Ask before opening the store. */
bool store_claims_file(const char *path, const char *file);

struct store *store_open(const char *path, enum store_mode mode, struct error *error);

/* An empty database in memory, to measure what storing something takes. */
struct store *store_open_scratch(struct error *error);

/* Its size, with what is not yet committed. */
uint64_t store_bytes(struct store *store);

/* What was not committed is lost. After a writer, the database is one file again. */
void store_close(struct store *store);

const char *store_path(const struct store *store);

/* Whether a coordinator has the database open now. */
bool store_has_writer(const struct store *store);

/* A reader's transaction sees one state of the database. */
void store_begin(struct store *store);

/* If anything failed since store_begin(), nothing is written. */
bool store_commit(struct store *store, struct error *error);

/* Whether nothing has failed since store_begin(), so that what was read can be relied on. */
bool store_is_sound(const struct store *store);

/* Fails the transaction, because rows contradict each other. */
void store_note_damage(struct store *store, const char *what);

/* Whether the last failure can pass, as a full disk or another program's lock can. */
bool store_may_recover(const struct store *store);

#endif
