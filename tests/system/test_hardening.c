/* The dimmer's two hardenings, and the queries of docs/sql.md on their results. */
#include "common/setting.h"
#include "tests/support/built.h"
#include "tests/support/database.h"
#include "tests/support/scene.h"

static const char *page_path;

static void run_dimmers(struct scene *scene)
{
    shell(scene, "for name in baseline voted scrubbed; do\n"
                 "  upset exec \"$BUILT/campaigns/dimmer-$name.yaml\" > $name.out\n"
                 "  cmp baseline.out $name.out\n"
                 "  upset run \"$BUILT/campaigns/dimmer-$name.yaml\" --db dimmer.db\n"
                 "done");
}

static json_t *compare_with_baseline(struct scene *scene, const char *hardened)
{
    return run_json(
        upset(scene, "compare", "dimmer.db:dimmer-baseline", hardened, "--format=json"));
}

static void voting_helps_and_scrubbing_only_seems_to(void **state)
{
    run_dimmers(*state);
    const json_t *voted = compare_with_baseline(*state, "dimmer.db:dimmer-voted");
    assert_string_equal(setting_text(voted, "together.failures.verdict"), "better");
    assert_true(setting_number(voted, "together.failures.high") < 0.5);
    const json_t *scrubbed = compare_with_baseline(*state, "dimmer.db:dimmer-scrubbed");
    const json_t *memory = json_array_get(json_object_get(scrubbed, "spaces"), 1);
    assert_string_equal(setting_text(memory, "failures.verdict"), "worse");
    assert_true(setting_number(memory, "coverage.hardened") >
                setting_number(memory, "coverage.baseline"));
    assert_true(setting_boolean(memory, "coverage.misleads"));
}

/* For each query of the page in turn, a condition on its rows, which are the table `answer`. */
static const char *const expectations[] = {
    "count(*) = 6 AND min(low < failures AND failures < high)",
    "count(*) = 4 AND abs(sum(percent) - 100) < 0.5",
    "(SELECT variable FROM answer) = 'levels'",
    "max(function = 'level_load') AND min(sdc <= failures)",
    "max(file LIKE '%dimmer/baseline.c') AND min(line > 0)",
    "max(register = 'sp') AND min(failures > 0)",
    "count(*) = 32 AND min(bit) = 0 AND min(failures >= 0)",
    "count(*) > 1 AND min(cause IS NOT NULL AND crashes > 0)",
    "count(*) = 5 AND min(weight) > 10000",
    "min(tenth) >= 0 AND max(tenth) = 9",
    "count(*) = 3 AND min(command LIKE 'upset replay dimmer.db % --bit %')",
    "count(*) = 6 AND min(percent_live > percent_failing)",
    "(SELECT variable = 'levels' AND change < 0 FROM answer)",
    "count(*) = 3 AND min(cycles) = 1 AND max(memory) > 1.5",
    "count(*) = 6 AND min(percent) > 0 AND max(percent) < 20",
    "count(*) = 6 AND min(percent) = 100",
    "count(*) = 3 AND count(DISTINCT digest) = 3",
};

static void the_cookbook_gives_sensible_rows(void **state)
{
    static const char fence[] = "```sql\n";
    struct buffer page = {0};
    read_whole(page_path, &page);
    run_dimmers(*state);
    size_t count = 0;
    for (const char *at = strstr(buffer_text(&page), fence); at; at = strstr(at, fence)) {
        at += strlen(fence);
        assert_true(count < COUNT_OF(expectations));
        char *query = copy_bytes(at, strcspn(at, "`"));
        char *check =
            format_text("WITH answer AS (%s) SELECT %s FROM answer", query, expectations[count++]);
        run_output(upset(*state, "sql", "dimmer.db", query));
        if (!database_value("dimmer.db", check))
            give_up("%s\nis false for\n%s", check, database_rows("dimmer.db", query));
        free(check);
        free(query);
    }
    assert_int_equal(count, COUNT_OF(expectations));
    buffer_finish(&page);
}

int main(int count, char **words)
{
    if (count != 2) {
        fprintf(stderr, "Usage: test_hardening PATH/sql.md\n");
        return 2;
    }
    page_path = words[1];
    const struct CMUnitTest tests[] = {
        scene_test(voting_helps_and_scrubbing_only_seems_to),
        scene_test(the_cookbook_gives_sensible_rows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
