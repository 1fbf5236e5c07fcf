/* What the npu model makes of its files and keys, good and bad. */
#include "campaigns/stripes/builder.h"
#include "tests/support/check.h"
#include "tests/support/networks.h"

/* A network of one operator from (1, 4, 4, 1). Zero is a sound 3 x 3 convolution to 2 x 2. */
struct variation {
    enum builtin code;
    enum tensor_type type;
    bool is_float, no_scale, no_stride, no_filter;
    uint32_t side, filter_depth, activation, dilation;
};

static const char sound_header[] = "{'descr': '|i1', 'fortran_order': False, 'shape': (4, 4, 1), }";

static struct buffer make_network(struct variation how)
{
    static const int8_t weights[18] = {1, 1, 1, 1, 1, 1, 1, 1, 1};
    struct builder builder = {0};
    enum tensor_type type = how.is_float ? TENSOR_FLOAT32 : how.type ? how.type : TENSOR_INT8;
    uint32_t side = how.side ? how.side : 2;
    int32_t input = builder_variable(&builder, type, (struct shape){4, {1, 4, 4, 1}},
                                     how.no_scale ? 0 : 0.5F, 0);
    int32_t filter =
        builder_constant(&builder, TENSOR_INT8, (struct shape){4, {1, 3, 3, 1 + how.filter_depth}},
                         weights, &(float){1}, 1);
    int32_t output = builder_operator(
        &builder,
        (struct blueprint){how.code ? how.code : BUILTIN_CONV_2D,
                           {input, how.no_filter ? 0 : filter},
                           {PADDING_VALID, !how.no_stride, 1, how.activation, how.dilation}},
        builder_variable(&builder, type, (struct shape){4, {1, side, side, 1}}, 0.5F, 0));
    struct buffer file = {0};
    builder_finish(&builder, input, output, &file);
    return file;
}

/* `count` times the value, of so many bytes. */
static struct buffer make_array(const char *header, size_t count, unsigned size, uint64_t value)
{
    struct buffer file = {0};
    buffer_append(&file, "\x93NUMPY\x01", 8);
    buffer_put(&file, 2, strlen(header));
    buffer_print(&file, "%s", header);
    while (count--)
        buffer_put(&file, size, value);
    return file;
}

static struct buffer sound_array(void)
{
    return make_array(sound_header, 16, 1, 1);
}

/* Releases both files. */
static bool try(struct rig *rig, struct buffer network, struct buffer inputs, const char *keys)
{
    bool ok =
        network_try(rig, buffer_span(&network), buffer_span(&inputs), rig_keys(keys), ENGINE_FAST);
    buffer_finish(&network);
    buffer_finish(&inputs);
    return ok;
}

static void assert_refused(struct buffer network, struct buffer inputs, const char *keys,
                           const char *part)
{
    struct rig rig;
    assert_false(try(&rig, network, inputs, keys));
    assert_int_equal(rig.error.status, STATUS_BAD_INPUT);
    assert_contains(rig.error.text, part);
    rig_finish(&rig);
}

static void bad_networks_are_named(void **state)
{
    (void)state;
    const struct {
        struct variation how;
        const char *part;
    } cases[] = {
        {{.code = 14}, "network a.tflite: operator 0 (LOGISTIC) is not supported"},
        {{.code = 150}, "(GELU) is not supported"},
        {{.code = 9000}, "(code 9000) is not supported"},
        {{.is_float = true}, "a float network"},
        {{.type = 3}, "its input is uint8, not int8"},
        {{.no_scale = true}, "needs one positive scale"},
        {{.no_stride = true}, "stride"},
        {{.no_filter = true}, "its filter is missing"},
        {{.side = 3}, "(1, 4, 4, 1) cannot give its output's shape (1, 3, 3, 1)"},
        {{.side = 1 << 20}, "empty or too large"},
        {{.filter_depth = 1}, "a filter of the shape (1, 3, 3, 2)"},
        {{.activation = 4}, "(TANH) is not supported"},
        {{.dilation = 5000}, "5000 in the register reg.dilation_x"},
        {{.code = BUILTIN_RESHAPE}, "cannot become"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(make_network(cases[i].how), sound_array(), "{}", cases[i].part);
    assert_refused(sound_array(), sound_array(), "{}", "not a .tflite file");
}

static void a_network_that_is_cut_short_is_damaged(void **state)
{
    (void)state;
    struct buffer whole = make_network((struct variation){0});
    /* The last 16 bytes may be padding. */
    for (size_t size = 8; size < whole.size - 16; size++) {
        struct buffer part = {0};
        buffer_append(&part, whole.bytes, size);
        assert_refused(part, sound_array(), "{}", "damaged");
    }
    buffer_finish(&whole);
}

static void bad_inputs_are_named(void **state)
{
    (void)state;
    const struct {
        const char *type, *order, *shape;
        size_t words;
        const char *part;
    } cases[] = {
        {"'|i1'", "False", "(2, 8)", 4,
         "inputs a.npy: it has the shape (2, 8), but the network takes (1, 4, 4, 1)"},
        {"'|i1'", "False", "(0, 4, 4, 1)", 0, "no input"},
        {"'|i1'", "False", "(4, 4)", 3, "12 bytes of values"},
        {"'|i1'", "False", "4", 4, "its header lacks"},
        {"'|i1'", "True", "(4, 4)", 4, "Fortran order"},
        {"'|u1'", "False", "(4, 4)", 4, "uint8"},
        {"'>f4'", "False", "(4, 4)", 16, "big-endian"},
        {"[('a', '|i1')]", "False", "(4, 4)", 4, "records"},
        {"'<f4'", "False", "(4, 4)", 16, "not a finite number"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *header = format_text("{'descr': %s, 'fortran_order': %s, 'shape': %s}", cases[i].type,
                                   cases[i].order, cases[i].shape);
        assert_refused(make_network((struct variation){0}),
                       make_array(header, cases[i].words, 4, bits_of_float(NAN)), "{}",
                       cases[i].part);
        free(header);
    }
    struct buffer cut = sound_array();
    cut.size = 20;
    assert_refused(make_network((struct variation){0}), cut, "{}", "within its header");
    assert_refused(make_network((struct variation){0}), make_network((struct variation){0}), "{}",
                   "not a .npy file");
}

static void bad_keys_are_named(void **state)
{
    (void)state;
    assert_refused(make_network((struct variation){0}), sound_array(), "{'machine': {'macs': 48}}",
                   "32, 64, 128 or 256");
    assert_refused(make_network((struct variation){0}), sound_array(),
                   "{'outcomes': {'classifies': true, 'absolute': 1}}", "no numeric tolerance");
}

static void floats_are_quantised_with_or_without_a_batch(void **state)
{
    (void)state;
    static const char *const shapes[] = {"(4, 4)", "(4, 4, 1)", "(1, 4, 4, 1)", "(2, 4, 4)",
                                         "(2, 1, 4, 4, 1)"};
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        size_t inputs = shapes[i][1] == '2' ? 2 : 1;
        char *header =
            format_text("{'descr': '<f4', 'fortran_order': False, 'shape': %s}", shapes[i]);
        struct rig rig;
        /* -1.25 is 2.5 steps, and halves go away from zero. */
        assert_true(try(&rig, make_network((struct variation){0}),
                        make_array(header, 16 * inputs, 4, bits_of_float(-1.25F)), "{}"));
        assert_int_equal(setting_integer(rig.survey.profile, "accelerator.inputs"), inputs);
        assert_contains((const char *)rig.subject.golden.output[0].bytes, " -27 -27 -27 -27\n");
        rig_finish(&rig);
        free(header);
    }
}

/* All four outputs are 4.5. Bit 2 of the last input makes the last 6.5, and the first input has
 * the same effect on the first. */
static void outputs_are_judged_by_class_or_by_tolerance(void **state)
{
    (void)state;
    const struct {
        const char *keys;
        uint64_t location;
        enum ending ending;
    } cases[] = {
        {"{}", 0, ENDING_TOLERABLE},
        {"{}", 15, ENDING_SDC},
        {"{'outcomes': {'classifies': false}}", 0, ENDING_SDC},
        {"{'outcomes': {'absolute': 2}}", 15, ENDING_TOLERABLE},
        {"{'outcomes': {'absolute': 1.9}}", 15, ENDING_SDC},
        {"{'outcomes': {'relative': 0.45}}", 15, ENDING_TOLERABLE},
        {"{'outcomes': {'relative': 0.44}}", 15, ENDING_SDC},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig rig;
        assert_true(try(&rig, make_network((struct variation){0}), sound_array(), cases[i].keys));
        assert_int_equal(rig_ending(&rig, 2, 0, cases[i].location, 2), cases[i].ending);
        rig_finish(&rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_networks_are_named),
        cmocka_unit_test(a_network_that_is_cut_short_is_damaged),
        cmocka_unit_test(bad_inputs_are_named),
        cmocka_unit_test(bad_keys_are_named),
        cmocka_unit_test(floats_are_quantised_with_or_without_a_batch),
        cmocka_unit_test(outputs_are_judged_by_class_or_by_tolerance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
