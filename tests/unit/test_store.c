/* The store: which files it opens, and that what goes in comes out through the views. */
#include <unistd.h>

#include "coordinator/store/results.h"
#include "coordinator/store/workers.h"
#include "schema/migrations.h"
#include "tests/support/database.h"
#include "tests/support/scene.h"
#include "tests/support/stock.h"

static void assert_will_not_open(const char *path, enum store_mode mode, const char *part)
{
    struct error error;
    struct digest before = folder_digest();
    assert_null(store_open(path, mode, &error));
    assert_int_equal(error.status, STATUS_BAD_INPUT);
    assert_contains(error.text, part);
    struct digest after = folder_digest();
    assert_string_equal(before.text, after.text);
}

static void a_new_database_gets_every_migration_and_ends_as_one_file(void **state)
{
    (void)state;
    store_close(stock_open("a.db", STORE_CREATE));
    assert_int_equal(database_value("a.db", "PRAGMA user_version"), migration_count);
    assert_int_equal(database_value("a.db", "PRAGMA application_id"), 0x55505354);
    assert_rows("a.db", "PRAGMA journal_mode", "delete\n");
    assert_int_equal(access("a.db-wal", F_OK), -1);
    char *all = database_rows(
        "a.db", "SELECT 'SELECT * FROM ' || name || ';' FROM sqlite_schema WHERE type = 'view'");
    assert_contains(all, "FROM totals;");
    assert_rows("a.db", all, "");
    free(all);
}

static void every_older_format_is_brought_up_to_date(void **state)
{
    (void)state;
    static const char schema[] = "SELECT sql FROM sqlite_schema ORDER BY name";
    store_close(stock_open("new.db", STORE_CREATE));
    char *expected = database_rows("new.db", schema);
    for (int format = 0; format <= migration_count; format++) {
        char *stamp =
            format_text("PRAGMA application_id = 0x55505354; PRAGMA user_version = %d", format);
        database_change("old.db", stamp);
        for (int i = 0; i < format; i++)
            database_change("old.db", migrations[i]);
        store_close(stock_open("old.db", STORE_CREATE));
        assert_rows("old.db", schema, expected);
        assert_int_equal(unlink("old.db"), 0);
        free(stamp);
    }
    free(expected);
}

static void foreign_and_newer_files_are_left_alone(void **state)
{
    (void)state;
    write_text("text.db", "shopping list");
    database_change("other.db", "PRAGMA journal_mode = wal; CREATE TABLE recipe (name)");
    store_close(stock_open("newer.db", STORE_CREATE));
    database_change("newer.db", "PRAGMA user_version = 1000");
    for (enum store_mode mode = STORE_READ; mode <= STORE_CREATE; mode++) {
        assert_will_not_open("text.db", mode, "not an SQLite database");
        assert_will_not_open("other.db", mode, "another program");
        assert_will_not_open("newer.db", mode, "newer upset");
    }
    assert_will_not_open("absent.db", STORE_WRITE, "No such file");
}

static void there_is_one_writer_and_readers_see_only_its_commits(void **state)
{
    (void)state;
    struct store *writer = stock_open("a.db", STORE_CREATE);
    assert_will_not_open("a.db", STORE_WRITE, "another coordinator");
    int64_t campaign = stock_campaign(writer, "first", METHOD_RAW);
    struct store *reader = stock_open("a.db", STORE_READ);
    assert_true(store_has_writer(reader));
    assert_int_equal(store_find_campaign(reader, "first"), 0);
    stock_commit(writer);
    stock_commit(reader);
    assert_int_equal(store_find_campaign(reader, "first"), campaign);
    store_close(reader);
    store_close(writer);
    reader = stock_open("a.db", STORE_READ);
    assert_false(store_has_writer(reader));
    store_close(reader);
}

static void a_failure_undoes_the_whole_transaction(void **state)
{
    (void)state;
    struct store *store = stock_open("a.db", STORE_CREATE);
    int64_t campaign = stock_campaign(store, "first", METHOD_RAW);
    store_add_site(store, campaign, 4, &(struct origin){0});
    store_add_site(store, campaign, 4, &(struct origin){0});
    struct error error;
    assert_false(store_commit(store, &error));
    assert_contains(error.text, "cannot write a.db");
    store_close(store);
    assert_rows("a.db", "SELECT * FROM campaigns", "");
}

static void a_job_comes_back_unless_it_is_damaged(void **state)
{
    (void)state;
    struct store *store = stock_open("a.db", STORE_CREATE);
    int64_t campaign = stock_campaign(store, "it's; --", METHOD_RAW);
    struct job job = {0};
    struct error error;
    assert_true(store_load_job(store, campaign, &job, &error));
    assert_int_equal(setting_integer(job.settings, "sampling.samples"), 10000);
    assert_string_equal(setting_text(job.settings, "name"), "it's; --");
    assert_string_equal(buffer_text(job_file(&job, "program")), "code");
    assert_false(store_keep_golden(store, campaign, &(struct golden){.digest = 1},
                                   &(struct survey){.machine = job.settings}));
    job_finish(&job);
    stock_commit(store);
    store_close(store);

    database_change("a.db", "UPDATE input SET content = 'coda'");
    store = stock_open("a.db", STORE_READ);
    assert_false(store_load_job(store, campaign, &job, &error));
    assert_false(store_commit(store, &error));
    assert_contains(error.text, "damaged");
    job_finish(&job);
    store_close(store);
}

static void add_experiment(struct store *store, int64_t space, unsigned bit, enum ending ending,
                           int64_t worker)
{
    struct endings endings = {0};
    endings_set(&endings, bit, ending);
    const struct word word = {.cycle = 9, .location = 2, .bits = 1U << bit, .weight = 5, .pc = 64};
    store_add_word(store, space, &word, &endings, worker);
}

static void words_unfold_into_experiments_and_can_be_taken_back(void **state)
{
    (void)state;
    struct store *store = stock_open("a.db", STORE_CREATE);
    int64_t campaign = stock_campaign(store, "first", METHOD_EXHAUSTIVE);
    int64_t space = stock_space(store, campaign, METHOD_EXHAUSTIVE, (struct stratum){100, 10, 2});
    const struct identity identity = {process_new_uuid(), "host", 1};
    int64_t worker = store_add_effort(store, campaign, &identity, &(struct effort){1, 2});
    store_add_site(store, campaign, 64, &(struct origin){"main"});
    add_experiment(store, space, 31, CRASH_BAD_HOST_CALL, worker);
    add_experiment(store, space, 0, ENDING_SDC, worker);
    stock_commit(store);
    assert_rows("a.db",
                "SELECT cycle, register, bit, weight, outcome, cause, function FROM experiments "
                "ORDER BY bit",
                "9|sp|0|5|sdc||main\n9|sp|31|5|crash|bad host call|main\n");
    struct endings endings;
    assert_int_equal(store_find_word(store, space, &(struct word){9, 2}, &endings), 0x80000001);
    assert_int_equal(endings_get(&endings, 31), CRASH_BAD_HOST_CALL);
    assert_int_equal(store_count_experiments(store, space), 2);

    store_distrust_worker(store, &identity.uuid);
    assert_false(store_trusts_worker(store, &identity.uuid));
    stock_commit(store);
    store_close(store);
    assert_rows("a.db", "SELECT * FROM experiments", "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(a_new_database_gets_every_migration_and_ends_as_one_file),
        scene_test(every_older_format_is_brought_up_to_date),
        scene_test(foreign_and_newer_files_are_left_alone),
        scene_test(there_is_one_writer_and_readers_see_only_its_commits),
        scene_test(a_failure_undoes_the_whole_transaction),
        scene_test(a_job_comes_back_unless_it_is_damaged),
        scene_test(words_unfold_into_experiments_and_can_be_taken_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
