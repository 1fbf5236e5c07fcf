#include "coordinator/store/store.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "common/log.h"
#include "common/process.h"
#include "coordinator/store/statement.h"
#include "coordinator/store/workers.h"
#include "schema/migrations.h"

enum {
    APPLICATION_ID = 0x55505354, /* "UPST" */
    HEADER_SIZE = 100,
    HEADER_VERSION = 60,
    HEADER_APPLICATION = 68,
    READER_PATIENCE = 10000, /* milliseconds */
    WRITER_PATIENCE = 500,
};

static const char MAGIC[] = "SQLite format 3";

/* A byte that SQLite never locks. */
static const struct flock WRITER_LOCK = {.l_type = F_WRLCK, .l_start = (off_t)1 << 62, .l_len = 1};

static bool check_format(const char *path, int64_t application, int64_t version,
                         struct error *error)
{
    if (application != APPLICATION_ID)
        return bad_input(error, "%s is an SQLite database of another program, not one of upset's",
                         path);
    if (version > migration_count)
        return bad_input(
            error, "%s was written by a newer upset: it has format %lld, and this release knows %d",
            path, (long long)version, migration_count);
    return true;
}

/* SQLite itself would leave files beside a foreign database, or replay its journal. */
static bool check_header(int descriptor, const char *path, struct error *error)
{
    uint8_t header[HEADER_SIZE];
    ssize_t size = pread(descriptor, header, sizeof header, 0);
    if (size < 0)
        return bad_input(error, "cannot read %s: %s", path, strerror(errno));
    if (size == 0)
        return true;
    if (size < HEADER_SIZE || memcmp(header, MAGIC, sizeof MAGIC) != 0)
        return bad_input(error, "%s is not an SQLite database", path);
    return check_format(path, __builtin_bswap32((uint32_t)load_le(header + HEADER_APPLICATION, 4)),
                        __builtin_bswap32((uint32_t)load_le(header + HEADER_VERSION, 4)), error);
}

bool store_probe(const char *path, struct error *error)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return errno == ENOENT || bad_input(error, "cannot open %s: %s", path, strerror(errno));
    bool ok = check_header(descriptor, path, error);
    close(descriptor);
    return ok;
}

static bool is_log_of(const char *path, const struct stat *file)
{
    static const char *const endings[] = {"-wal", "-shm", "-journal"};
    char *real = realpath(path, NULL);
    bool found = false;
    for (size_t i = 0; real && !found && i < COUNT_OF(endings); i++) {
        char *name = format_text("%s%s", real, endings[i]);
        struct stat log;
        found = stat(name, &log) == 0 && log.st_dev == file->st_dev && log.st_ino == file->st_ino;
        free(name);
    }
    free(real);
    return found;
}

bool store_claims_file(const char *path, const char *file)
{
    struct stat about;
    if (stat(file, &about) != 0 || !S_ISREG(about.st_mode))
        return false;
    char start[sizeof MAGIC];
    int descriptor = open(file, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    bool database = read(descriptor, start, sizeof start) == sizeof start &&
                    memcmp(start, MAGIC, sizeof MAGIC) == 0;
    close(descriptor);
    return database || is_log_of(path, &about);
}

static bool open_file(struct store *store, enum store_mode mode, struct error *error)
{
    int flags = mode == STORE_READ ? O_RDONLY : mode == STORE_WRITE ? O_RDWR : O_RDWR | O_CREAT;
    store->descriptor = open(store->path, flags | O_CLOEXEC | O_NONBLOCK, 0666);
    if (store->descriptor < 0)
        return bad_input(error, "cannot open %s: %s", store->path, strerror(errno));
    if (!check_header(store->descriptor, store->path, error))
        return false;
    struct flock lock = WRITER_LOCK;
    if (!store->writer || fcntl(store->descriptor, F_OFD_SETLK, &lock) == 0)
        return true;
    if (errno == EAGAIN || errno == EACCES)
        return bad_input(error,
                         "another coordinator is using %s; let it finish, or use another database",
                         store->path);
    return bad_input(error, "cannot lock %s: %s; put the database on a file system with locks",
                     store->path, strerror(errno));
}

static void disconnect(struct store *store)
{
    statements_finish(store);
    sqlite3_close(store->connection);
    store->connection = NULL;
}

/* Returns the format of the database, which is 0 while it is empty. */
static int64_t connect_as(struct store *store, int flags)
{
    /* To SQLite, "file:..." and ":memory:" are not file names. */
    char *path = format_text("%s%s", store->path[0] == '/' ? "" : "./", store->path);
    int code = sqlite3_open_v2(path, &store->connection,
                               flags | SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_EXRESCODE, NULL);
    free(path);
    store->failure = 0;
    if (store_note(store, code)) {
        sqlite3_busy_timeout(store->connection, READER_PATIENCE);
        sqlite3_db_config(store->connection, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
    }
    return store_value(store, "PRAGMA user_version", "");
}

static void run_script(struct store *store, const char *script)
{
    if (!store->failure)
        store_note(store, sqlite3_exec(store->connection, script, NULL, NULL, NULL));
}

static bool migrate(struct store *store, int64_t version, struct error *error)
{
    if (version == migration_count)
        return true;
    store_begin(store);
    for (int64_t i = version; i < migration_count; i++)
        run_script(store, migrations[i]);
    char *stamp = format_text("PRAGMA application_id = %d; PRAGMA user_version = %d",
                              APPLICATION_ID, migration_count);
    run_script(store, stamp);
    free(stamp);
    return store_commit(store, error);
}

/* A write-ahead log needs memory that all users of the database share. */
static bool is_shared_between_hosts(int descriptor)
{
    static const uint32_t kinds[] = {
        0x6969,     /* NFS */
        0x0bd00bd0, /* Lustre */
        0x47504653, /* GPFS */
        0x19830326, /* BeeGFS */
        0x00c36400, /* Ceph */
        0xff534d42, /* CIFS */
        0xfe534d42, /* SMB 2 */
        0x65735546, /* FUSE */
        0x01021997, /* 9P */
    };
    struct statfs about;
    bool known = fstatfs(descriptor, &about) == 0;
    for (size_t i = 0; known && i < COUNT_OF(kinds); i++)
        if ((uint32_t)about.f_type == kinds[i])
            return true;
    return !known;
}

/* Returns whether the database now has the mode that the pragma asks for. */
static bool set_journal(struct store *store, const char *pragma)
{
    sqlite3_stmt *statement = statement_bind(store, pragma, "");
    bool set = statement_row(store, statement) &&
               strcmp(column_text(statement, 0), strrchr(pragma, ' ') + 1) == 0;
    set = sqlite3_reset(statement) == SQLITE_OK && set;
    store->failure = 0;
    return set;
}

static bool prepare_writer(struct store *store, int64_t version, struct error *error)
{
    run_script(store, "PRAGMA synchronous = FULL; PRAGMA cache_size = -32768");
    if (!migrate(store, version, error))
        return false;
    sqlite3_busy_timeout(store->connection, WRITER_PATIENCE);
    store->logs_ahead = true; /* perhaps still, after a crash */
    set_journal(store, is_shared_between_hosts(store->descriptor) ? "PRAGMA journal_mode = delete"
                                                                  : "PRAGMA journal_mode = wal");
    store_begin(store);
    store_drop_results_of_suspects(store);
    return store_commit(store, error);
}

static bool open_database(struct store *store, enum store_mode mode, struct error *error)
{
    int64_t version =
        connect_as(store, store->writer ? SQLITE_OPEN_READWRITE : SQLITE_OPEN_READONLY);
    if (store->failure ==
        SQLITE_READONLY_ROLLBACK) { /* a writer died, and its journal must be undone */
        disconnect(store);
        version = connect_as(store, SQLITE_OPEN_READWRITE);
        run_script(store, "PRAGMA query_only = 1");
    }
    int64_t tables = store_value(store, "SELECT count(*) FROM sqlite_schema", "");
    int64_t application = store_value(store, "PRAGMA application_id", "");
    if (store->failure)
        return bad_input(error, "cannot open %s: %s", store->path, store->reason);
    if (tables && !check_format(store->path, application, version, error))
        return false;
    if (!tables && mode != STORE_CREATE)
        return bad_input(error, "%s is empty: no campaign was stored in it", store->path);
    return !store->writer || prepare_writer(store, tables ? version : 0, error);
}

struct store *store_open(const char *path, enum store_mode mode, struct error *error)
{
    struct store *store = allocate(1, sizeof *store);
    store->path = copy_text(path);
    store->writer = mode != STORE_READ;
    if (open_file(store, mode, error) && open_database(store, mode, error))
        return store;
    store_close(store);
    return NULL;
}

struct store *store_open_scratch(struct error *error)
{
    struct store *store = allocate(1, sizeof *store);
    *store = (struct store){copy_text("a database in memory"), .descriptor = -1, .writer = true};
    connect_as(store, SQLITE_OPEN_READWRITE | SQLITE_OPEN_MEMORY);
    if (migrate(store, 0, error))
        return store;
    store_close(store);
    return NULL;
}

uint64_t store_bytes(struct store *store)
{
    return (uint64_t)(store_value(store, "PRAGMA page_count", "") *
                      store_value(store, "PRAGMA page_size", ""));
}

/* This needs a moment in which no other program has the database open. */
static void fold_log(struct store *store)
{
    sqlite3_exec(store->connection, "ROLLBACK", NULL, NULL, NULL); /* if a transaction is open */
    store->failure = 0;
    for (double start = process_now(); !set_journal(store, "PRAGMA journal_mode = delete");
         sqlite3_sleep(5))
        if (process_now() - start > 1) {
            log_message(
                "%s keeps its -wal file, because the disk is full or another program has it open; "
                "copy the two together, or let `upset resume` make them one",
                store->path);
            return;
        }
}

void store_close(struct store *store)
{
    if (!store)
        return;
    if (store->logs_ahead)
        fold_log(store);
    disconnect(store);
    /* Only now: closing any descriptor of a file drops the locks that SQLite holds on it. */
    if (store->descriptor >= 0)
        close(store->descriptor);
    free(store->path);
    free(store);
}

const char *store_path(const struct store *store)
{
    return store->path;
}

bool store_has_writer(const struct store *store)
{
    struct flock lock = WRITER_LOCK;
    return store->writer ||
           (fcntl(store->descriptor, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK);
}

void store_begin(struct store *store)
{
    store->failure = 0;
    store_execute(store, "BEGIN", "");
}

bool store_commit(struct store *store, struct error *error)
{
    store_execute(store, "COMMIT", "");
    if (!store->failure)
        return true;
    sqlite3_exec(store->connection, "ROLLBACK", NULL, NULL, NULL);
    /* Once the log has been copied into the database, its room can be used again. */
    if (store->failure == SQLITE_FULL)
        sqlite3_wal_checkpoint(store->connection, NULL);
    bool damaged = (store->failure & 0xff) == SQLITE_CORRUPT;
    error_set(error, damaged ? STATUS_BAD_INPUT : STATUS_FAILED, "cannot %s %s: %s",
              store->writer ? "write" : "read", store->path, store->reason);
    return false;
}

bool store_is_sound(const struct store *store)
{
    return !store->failure;
}

bool store_may_recover(const struct store *store)
{
    return store->failure == SQLITE_FULL || (store->failure & 0xff) == SQLITE_BUSY;
}
