/* Usage: test_cases FOLDER CASE ENGINE. The `totals` of FOLDER/CASE.yaml equal its rows of
 * FOLDER/expected.tsv, on one worker and on two. */
#include "common/file.h"
#include "tests/support/database.h"
#include "tests/support/scene.h"

enum { SKIPPED = 77 };

static const char *folder, *name, *engine;
static struct buffer table;

/* `cycles` is the length of the fault window, which no view has; `size` follows from it. */
static const char header[] = "case\tspace\tcycles\tsize\tmasked\tsdc\tdetected\tcrash\thang";
static const char *const outcomes[] = {"masked", "sdc", "detected", "crash", "hang"};

/* `fields` are those after the case's name. */
static void check_row(const char *database, char *fields)
{
    const char *space = strsep(&fields, "\t");
    strsep(&fields, "\t");
    const char *size = strsep(&fields, "\t");
    for (size_t i = 0; i < COUNT_OF(outcomes); i++) {
        const char *count = strsep(&fields, "\t");
        assert_non_null(count);
        char *query = format_text(
            "SELECT size, estimate, low, high FROM totals WHERE space = '%s' AND outcome = '%s'",
            space, outcomes[i]);
        char *expected = format_text("%s|%s|%s|%s\n", size, count, count, count);
        assert_rows(database, query, expected);
        free(expected);
        free(query);
    }
}

static void check_rows(const char *database)
{
    char *lines = copy_text(buffer_text(&table)), *rest = lines;
    assert_string_equal(strsep(&rest, "\n"), header);
    int64_t rows = 0;
    for (char *line = NULL; (line = strsep(&rest, "\n"));)
        if (strcmp(strsep(&line, "\t"), name) == 0) {
            check_row(database, line);
            rows++;
        }
    free(lines);
    assert_int_equal(database_value(database, "SELECT count(*) FROM spaces"), rows);
}

static void check_case(struct scene *scene, const char *jobs)
{
    char *campaign = format_text("%s/%s.yaml", folder, name);
    run_output(upset(scene, "run", campaign, "--db", "a.db", "--engine", engine, "--jobs", jobs));
    free(campaign);
    check_rows("a.db");
    assert_results_add_up("a.db");
}

static void on_one_worker(void **state)
{
    check_case(*state, "1");
}

static void on_two_workers(void **state)
{
    check_case(*state, "2");
}

int main(int count, char **words)
{
    if (count != 4) {
        fprintf(stderr, "Usage: test_cases FOLDER CASE ENGINE\n");
        return 2;
    }
    folder = words[1];
    name = words[2];
    engine = words[3];
    char *path = format_text("%s/expected.tsv", folder);
    struct error error;
    bool present = file_read(path, SIZE_MAX, &table, &error);
    free(path);
    const struct CMUnitTest tests[] = {scene_test(on_one_worker), scene_test(on_two_workers)};
    int status = present ? cmocka_run_group_tests(tests, NULL, NULL) : SKIPPED;
    buffer_finish(&table);
    return status;
}
