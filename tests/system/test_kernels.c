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

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(each_prints_what_it_prints_on_the_host),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
