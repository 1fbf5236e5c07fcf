/* The example kernels on the gpu model. */
#include "common/setting.h"
#include "tests/support/built.h"
#include "tests/support/database.h"
#include "tests/support/scene.h"

static const char *const names[] = {"bitonic", "dct",         "transpose", "reduction",
                                    "scan",    "convolution", "stencil"};

static void each_prints_what_it_prints_on_the_host(void **state)
{
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        char *host = format_text("%s/tests/system/host/%s", getenv("BUILT"), names[i]);
        char *campaign = format_text("%s/campaigns/%s.yaml", getenv("BUILT"), names[i]);
        const char *expected =
            run_output(run_wait(scene_start_program(*state, host, NULL, (const char *[]){NULL})));
        assert_int_equal(strlen(expected), 9);
        assert_string_equal(run_output(upset(*state, "exec", campaign)), expected);
        assert_string_equal(run_output(upset(*state, "exec", campaign, "--set", "machine.lanes=8",
                                             "--set", "machine.multiprocessors=1")),
                            expected);
        free(campaign);
        free(host);
    }
}

/* `scan` has two kernels. */
static void run_scan_example(struct scene *scene, const char *name, const char *setting,
                             const char *other)
{
    char *campaign = format_text("%s/campaigns/scan.yaml", getenv("BUILT"));
    char *naming = format_text("name=%s", name);
    run_output(upset(scene, "run", campaign, "--db", "a.db", "--set", naming, "--set",
                     "faults.spaces=vector-registers", "--set", setting, "--set", other));
    free(naming);
    free(campaign);
}

static void the_register_file_is_reported_by_kernel(void **state)
{
    run_scan_example(*state, "exact", "sampling.method=exhaustive", "sampling.stratified=true");
    run_scan_example(*state, "live", "sampling.method=live", "sampling.samples=4000");
    run_scan_example(*state, "classes", "sampling.method=classes", "sampling.samples=4000");
    run_scan_example(*state, "blocks", "sampling.method=live", "sampling.stratified=true");
    /* Blocks find their kernel by a coordinate's number, and this view by its cycle. */
    assert_rows(
        "a.db",
        "SELECT campaign, kernel FROM register_file r JOIN blocks b USING (campaign) "
        "WHERE kernel = block AND abs(r.failures - b.failures) < 1e-3 AND ace = live AND "
        "windows = classes AND abs(avf_error * r.size - standard_error) < 1e-3 ORDER BY 1, 2",
        "blocks|add_totals\nblocks|scan_blocks\nexact|add_totals\nexact|scan_blocks\n");
    assert_rows("a.db",
                "SELECT count(*) FROM register_file r JOIN register_file e ON e.campaign = 'exact' "
                "AND e.kernel IS r.kernel WHERE abs(r.avf_ace - e.avf_ace) <= 4 * r.avf_ace_error "
                "AND r.avf_ace_error < 0.1 AND abs(r.avf - r.avf_util * r.occupancy) < 1e-12 "
                "AND abs(r.non_util_share + r.util_not_ace_share + r.ace_share - 1) < 1e-12",
                "12\n");
    json_t *report = run_json(upset(*state, "report", "a.db", "--format", "json"));
    for (size_t i = 0; i < 4; i++) {
        const json_t *whole =
            setting_at(json_array_get(json_object_get(report, "campaigns"), i), "register_file");
        const json_t *kernels = json_object_get(whole, "kernels");
        assert_true(setting_number(whole, "failures.estimate") > 0);
        for (size_t j = 0; j < json_array_size(kernels); j++) {
            const json_t *kernel = json_array_get(kernels, j);
            char *query = format_text(
                "SELECT count(*) FROM register_file WHERE campaign = '%s' AND kernel = '%s' AND "
                "abs(avf_util - %.17g) + abs(avf_util_error - %.17g) < 1e-9 AND %.17g <= ace",
                setting_text(json_array_get(json_object_get(report, "campaigns"), i), "campaign"),
                setting_text(kernel, "kernel"), setting_number(kernel, "avf_util.estimate"),
                setting_number(kernel, "avf_util.standard_error"),
                setting_number(kernel, "failures.high"));
            assert_int_equal(database_value("a.db", query), 1);
            free(query);
        }
        assert_near(setting_number(json_array_get(kernels, 0), "failures.estimate") +
                        setting_number(json_array_get(kernels, 1), "failures.estimate"),
                    setting_number(whole, "failures.estimate"), 1e-3);
    }
    assert_contains(run_output(upset(*state, "report", "a.db")), "util, not ACE");
    assert_contains(run_output(upset(*state, "report", "a.db", "--format", "html")),
                    "AVF over util");
}

static void kernels_share_the_two_level_rate(void **state)
{
    run_scan_example(*state, "pairs", "faults.rates=k40", "sampling.samples=2000");
    json_t *result = run_json(upset(*state, "two-level", "a.db", "--format", "json"));
    const json_t *first = json_array_get(json_object_get(result, "kernels"), 0);
    const json_t *second = json_array_get(json_object_get(result, "kernels"), 1);
    assert_string_equal(setting_text(first, "kernel"), "scan_blocks");
    assert_true(setting_number(second, "sdc_rate.low") > 0);
    assert_near(setting_number(first, "sdc_share") + setting_number(second, "sdc_share"), 1, 1e-9);
    assert_near(setting_number(first, "instruction_share") +
                    setting_number(second, "instruction_share"),
                1, 1e-9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(each_prints_what_it_prints_on_the_host),
        scene_test(the_register_file_is_reported_by_kernel),
        scene_test(kernels_share_the_two_level_rate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
