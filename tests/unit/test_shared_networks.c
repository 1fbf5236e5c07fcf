/* A network with its reference outputs: test_shared_networks FOLDER */
#include <unistd.h>

#include "common/file.h"
#include "tests/support/check.h"
#include "tests/support/networks.h"

enum { SKIPPED = 77 };

static void outputs_are_the_reference_s(void **state)
{
    (void)state;
    struct buffer expected = {0};
    struct rig rig;
    assert_true(file_read("expected.npy", JOB_FILE_LIMIT, &expected, &rig.error));
    for (unsigned macs = 32; macs <= 256; macs *= 2)
        for (enum engine_kind engine = ENGINE_FAST; engine <= ENGINE_PLAIN; engine++) {
            network_open(&rig, "model.tflite", "inputs.npy", macs, engine);
            assert_true(span_equal(rig.subject.golden.output_file, buffer_span(&expected)));
            rig_finish(&rig);
        }
    buffer_finish(&expected);
}

static void engines_agree(void **state)
{
    (void)state;
    for (unsigned macs = 32; macs <= 256; macs *= 8) {
        struct rig rig;
        network_open(&rig, "model.tflite", "inputs.npy", macs, ENGINE_FAST);
        assert_engines_agree(&rig, 12);
        rig_finish(&rig);
    }
}

int main(int count, char **words)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(outputs_are_the_reference_s),
        cmocka_unit_test(engines_agree),
    };
    return count == 2 && chdir(words[1]) == 0 ? cmocka_run_group_tests(tests, NULL, NULL) : SKIPPED;
}
