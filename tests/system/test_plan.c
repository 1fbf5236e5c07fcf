/* upset plan, beside the run that it foretells. */
#include <sys/stat.h>

#include "common/setting.h"
#include "tests/support/guests.h"
#include "tests/support/scene.h"

static const json_t *only_campaign(struct run *run)
{
    return json_array_get(json_object_get(run_json(run), "campaigns"), 0);
}

static void assert_foretells(struct scene *scene, const char *sampling)
{
    write_checksum_program("a.elf", 300);
    struct digest before = folder_digest();
    const json_t *plan =
        only_campaign(upset(scene, "plan", "a.elf", "--set", sampling, "--format", "json"));
    assert_string_equal(folder_digest().text, before.text);
    const json_t *report =
        only_campaign(upset(scene, "run", "a.elf", "--set", sampling, "--format", "json"));
    const json_t *spaces = json_object_get(plan, "spaces");
    assert_int_equal(json_array_size(spaces), 2);
    for (size_t i = 0; i < json_array_size(spaces); i++) {
        const json_t *planned = json_array_get(spaces, i),
                     *done = json_array_get(json_object_get(report, "spaces"), i);
        const char *last =
            setting_boolean(planned, "experiments_exact") ? "experiments" : "samples";
        const char *const keys[] = {"space", "size", "live", "classes", "method", last};
        for (size_t key = 0; key < COUNT_OF(keys); key++)
            assert_true(json_equal(setting_at(planned, keys[key]), setting_at(done, keys[key])));
    }
    struct stat about;
    assert_int_equal(stat("a.db", &about), 0);
    double ratio = setting_number(plan, "database_bytes") / (double)about.st_size;
    assert_true(ratio > 0.75 && ratio < 1.33);
}

static void a_scan_is_foretold(void **state)
{
    assert_foretells(*state, "sampling.method=exhaustive");
}

static void a_sample_is_foretold(void **state)
{
    assert_foretells(*state, "sampling.samples=50000");
    assert_fits_page(run_output(upset(*state, "plan", "a.elf")));
    assert_refuses(*state, "--jobs", "plan", "a.elf", "--jobs", "0");
}

static void a_margin_is_foretold(void **state)
{
    assert_foretells(*state, "sampling.relative_margin=0.1");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(a_scan_is_foretold),
        scene_test(a_sample_is_foretold),
        scene_test(a_margin_is_foretold),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
