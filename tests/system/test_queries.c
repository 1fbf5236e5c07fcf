/* upset sql and upset report, on a database with made-up campaigns. */
#include <unistd.h>

#include "common/file.h"
#include "tests/support/scene.h"
#include "tests/support/stock.h"

#define HOSTILE "=cmd|'\"; DROP TABLE campaign; --\033[2J%s"

static struct store *open_stocked(void)
{
    struct store *store = stock_open("a.db", STORE_CREATE);
    stock_space(store, stock_campaign(store, "first", METHOD_EXHAUSTIVE), METHOD_EXHAUSTIVE,
                (struct stratum){128, 48, .tallies[OUTCOME_SDC] = {48, 48, 48}});
    stock_campaign(store, HOSTILE, METHOD_RAW);
    stock_commit(store);
    struct error error;
    assert_true(store_commit(store, &error));
    return store;
}

static const char *ask(struct scene *scene, const char *format, const char *query)
{
    return run_output(upset(scene, "sql", "a.db", "--format", format, query));
}

static void rows_come_in_three_formats_while_a_writer_is_there(void **state)
{
    static const char query[] =
        "SELECT outcome, estimate AS n, NULL AS n FROM totals WHERE low > 0";
    struct store *writer = open_stocked();
    assert_string_equal(ask(*state, "text", query),
                        "outcome   n  n\nmasked   80  NULL\nsdc      48  NULL\n");
    assert_string_equal(ask(*state, "csv", query), "outcome,n,n\nmasked,80,\nsdc,48,\n");
    assert_string_equal(ask(*state, "json", query),
                        "[\n  {\"outcome\": \"masked\", \"n\": 80, \"n:1\": null},\n"
                        "  {\"outcome\": \"sdc\", \"n\": 48, \"n:1\": null}\n]\n");
    assert_string_equal(ask(*state, "json", "SELECT 1 WHERE 0"), "[]\n");
    store_close(writer);
}

/* The query never ends, so only a command that writes while it reads can notice the full disk. */
static void rows_are_streamed(void **state)
{
    static const char *const formats[] = {"text", "json", "csv"};
    static const char endless[] = "WITH up (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM up) "
                                  "SELECT n FROM up";
    store_close(open_stocked());
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        const char *words[] = {"sql", "a.db", endless, "--format", formats[i], NULL};
        struct run *run = run_wait(scene_start(*state, "/dev/full", words));
        assert_int_equal(run->status, 1);
        assert_contains(buffer_text(&run->err), "No space left");
    }
}

static void queries_only_read(void **state)
{
    struct scene *scene = *state;
    store_close(open_stocked());
    assert_refuses(scene, "read-only", "sql", "a.db", "DELETE FROM campaign RETURNING id");
    assert_refuses(scene, "read-only", "sql", "a.db", "VACUUM INTO 'b.db'");
    assert_refuses(scene, "read-only", "sql", "a.db", "ATTACH 'b.db' AS b");
    assert_refuses(scene, "read-only", "sql", "a.db", "PRAGMA user_version = 9");
    assert_refuses(scene, "read-only", "sql", "a.db", "PRAGMA journal_mode = wal");
    assert_refuses(scene, "more than one", "sql", "a.db", "SELECT 1; DELETE FROM campaign");
    assert_refuses(scene, "empty", "sql", "a.db", "");
    assert_refuses(scene, "the views are campaigns", "sql", "a.db", "SELECT * FROM totlas");
    assert_refuses(scene, "b.db: No such file", "sql", "b.db", "SELECT 1");
}

static void hostile_names_stay_text(void **state)
{
    static const char query[] = "SELECT campaign FROM campaigns WHERE method = 'raw'";
    struct scene *scene = *state;
    store_close(open_stocked());
    assert_contains(ask(scene, "csv", query), "\n\"'=cmd|'\"\"; DROP");
    assert_contains(ask(scene, "text", query), "--\\x1b[2J%s\n");
    const char *text = run_output(upset(scene, "report", "a.db"));
    assert_contains(text, "--\\x1b[2J%s\n");
    assert_lacks(text, "\033");
    const json_t *campaigns = json_object_get(
        run_json(upset(scene, "report", "a.db", "--campaign", HOSTILE, "--format", "json")),
        "campaigns");
    assert_int_equal(json_array_size(campaigns), 1);
    assert_string_equal(setting_text(json_array_get(campaigns, 0), "campaign"), HOSTILE);
    assert_refuses(scene, "no campaign 'second'; it has ", "report", "a.db", "--campaign=second");
}

static void a_report_goes_to_a_file_but_never_over_the_database(void **state)
{
    struct scene *scene = *state;
    struct store *writer = open_stocked();
    assert_refusal(upset(scene, "report", "a.db", "--output", "a.db-wal"), "overwrite a database");
    store_close(writer);
    assert_int_equal(symlink("a.db", "link"), 0);
    assert_refuses(scene, "overwrite a database", "report", "a.db", "--output", "./a.db");
    assert_refuses(scene, "overwrite a database", "report", "a.db", "--output", "link");
    assert_refuses(scene, "cannot write no/a.txt", "report", "a.db", "--output", "no/a.txt");

    struct buffer file = {0};
    struct error error;
    assert_string_equal(run_output(upset(scene, "report", "a.db", "--output", "a.txt")), "");
    assert_true(file_read("a.txt", SIZE_MAX, &file, &error));
    assert_string_equal(buffer_text(&file), run_output(upset(scene, "report", "a.db")));
    buffer_finish(&file);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(rows_come_in_three_formats_while_a_writer_is_there),
        scene_test(rows_are_streamed),
        scene_test(queries_only_read),
        scene_test(hostile_names_stay_text),
        scene_test(a_report_goes_to_a_file_but_never_over_the_database),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
