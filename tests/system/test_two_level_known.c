/* The worked example of the two-level model, from the tables in the folder that is its argument. */
#include <unistd.h>

#include "common/setting.h"
#include "tests/support/scene.h"

static char *rates, *application;

static void check(json_t *result)
{
    assert_near(setting_number(result, "sdc_fit"), 0.261285, 1e-12);
    assert_near(setting_number(result, "ipa_only"), 0.7125, 1e-12);
    assert_near(setting_number(result, "covered_share"), 0.8, 1e-12);
    assert_true(setting_boolean(result, "relative"));
}

static void the_example_has_its_known_answer(void **state)
{
    check(run_json(upset(*state, "two-level", "--ipa", rates, "--apa", application, "--ipc", "1.5",
                         "--format", "json")));
    check(run_json(
        upset(*state, "two-level", "--apa", application, "--ipc", "1.5", "--format", "json")));
}

int main(int count, char **arguments)
{
    if (count != 2 || access(arguments[1], R_OK) != 0)
        return 77;
    rates = format_text("%s/ipa-k40.csv", arguments[1]);
    application = format_text("%s/apa-example.csv", arguments[1]);
    const struct CMUnitTest tests[] = {scene_test(the_example_has_its_known_answer)};
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    free(rates);
    free(application);
    return failures;
}
