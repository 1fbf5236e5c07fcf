/* The npu model's operators, on random shapes, against their definitions in real numbers. */
#include "campaigns/stripes/builder.h"
#include "tests/support/check.h"
#include "tests/support/networks.h"
#include "worker/models/npu/npy.h"

enum { ROUNDS = 25, MOST_VALUES = 1 << 14, INPUT_ZERO = -7, OUTPUT_ZERO = 5 };

static const float INPUT_SCALE = 0.05F;

/* A network of one operator between QUANTIZE and DEQUANTIZE, and what it should give. */
struct trial {
    struct dice dice;
    struct builder builder;
    int height, width, depth;
    int8_t values[MOST_VALUES], weights[MOST_VALUES];
    struct blueprint blueprint;
    struct shape output;
    float scale;
    int zero;
    double expected[MOST_VALUES];
};

static int roll(struct trial *trial, int least, int most)
{
    return least + (int)dice_roll(&trial->dice, (uint64_t)most - (uint64_t)least + 1);
}

static struct shape picture(int height, int width, int depth)
{
    return (struct shape){4, {1, (uint32_t)height, (uint32_t)width, (uint32_t)depth}};
}

/* NAN outside the input. */
static double real_at(const struct trial *trial, int y, int x, int channel)
{
    if (y < 0 || y >= trial->height || x < 0 || x >= trial->width || channel < 0 ||
        channel >= trial->depth)
        return NAN;
    return INPUT_SCALE *
           (float)(trial->values[(y * trial->width + x) * trial->depth + channel] - INPUT_ZERO);
}

struct window {
    int size, stride, dilation, outputs, before;
};

static struct window roll_window(struct trial *trial, int inputs, bool same, int most_dilation)
{
    struct window window = {roll(trial, 1, 3)};
    window.stride = roll(trial, 1, 3);
    window.dilation = roll(trial, 1, most_dilation);
    int reach = (window.size - 1) * window.dilation + 1;
    window.outputs = (int)ceil((double)(same ? inputs : inputs - reach + 1) / window.stride);
    window.before = (int)fmax((window.outputs - 1) * window.stride + reach - inputs, 0) / 2;
    return window;
}

static double tap_at(const struct trial *trial, const struct window *windows, int pixel, int tap,
                     int channel)
{
    const struct window *y = &windows[0], *x = &windows[1];
    return real_at(trial, pixel / x->outputs * y->stride + tap / x->size * y->dilation - y->before,
                   pixel % x->outputs * x->stride + tap % x->size * x->dilation - x->before,
                   channel);
}

static void set_windows(struct trial *trial, struct window *windows, int most_dilation, int depth)
{
    bool same = roll(trial, 0, 1);
    windows[0] = roll_window(trial, trial->height, same, most_dilation);
    windows[1] = roll_window(trial, trial->width, same, most_dilation);
    trial->blueprint.options[0] = same ? PADDING_SAME : PADDING_VALID;
    trial->blueprint.options[1] = (uint32_t)windows[1].stride;
    trial->blueprint.options[2] = (uint32_t)windows[0].stride;
    trial->output = picture(windows[0].outputs, windows[1].outputs, depth);
}

/* With or without a bias, and with one scale or one for each channel. */
static void add_filter(struct trial *trial, struct shape shape, float *scales, int32_t *biases)
{
    uint32_t depth = shape_inner(&trial->output, 0);
    bool per_channel = roll(trial, 0, 1), biased = roll(trial, 0, 1);
    for (uint32_t i = 0; i < depth; i++) {
        scales[i] = per_channel ? 1e-4F * (float)roll(trial, 5, 20) : 1e-3F;
        biases[i] = biased ? roll(trial, -20000, 20000) : 0;
    }
    trial->blueprint.inputs[1] = builder_constant(&trial->builder, TENSOR_INT8, shape,
                                                  trial->weights, scales, per_channel ? depth : 1);
    if (biased)
        trial->blueprint.inputs[2] = builder_constant(&trial->builder, TENSOR_INT32,
                                                      (struct shape){1, {depth}}, biases, NULL, 0);
}

static void convolution(struct trial *trial)
{
    bool depthwise = trial->blueprint.code == BUILTIN_DEPTHWISE_CONV_2D,
         bounded = roll(trial, 0, 1);
    int copies = roll(trial, 1, 3), depth = depthwise ? copies * trial->depth : roll(trial, 1, 20);
    struct window windows[2];
    set_windows(trial, windows, 2, depth);
    uint32_t *options = &trial->blueprint.options[3];
    if (depthwise)
        *options++ = (uint32_t)copies;
    options[0] = bounded ? ACTIVATION_RELU6 : ACTIVATION_NONE;
    options[1] = (uint32_t)windows[1].dilation;
    options[2] = (uint32_t)windows[0].dilation;
    struct shape shape =
        picture(windows[0].size, windows[1].size, depthwise ? depth : trial->depth);
    shape.sizes[0] = depthwise ? 1 : (uint32_t)depth;
    float scales[64];
    int32_t biases[64];
    add_filter(trial, shape, scales, biases);
    int taps = windows[0].size * windows[1].size;
    for (int i = 0; i < (int)shape_count(&trial->output); i++) {
        int channel = i % depth;
        double sum = (double)biases[channel] * INPUT_SCALE;
        for (int tap = 0; tap < taps; tap++)
            for (int from = 0; from < trial->depth; from++) {
                double value = tap_at(trial, windows, i / depth, tap, from);
                if (!isnan(value) && (!depthwise || from == channel / copies))
                    sum += value *
                           trial->weights[depthwise ? tap * depth + channel
                                                    : (channel * taps + tap) * trial->depth + from];
            }
        sum *= scales[channel];
        trial->expected[i] = bounded ? fmin(fmax(sum, 0), 6) : sum;
    }
}

static void fully_connected(struct trial *trial)
{
    int length = trial->width * trial->depth, units = roll(trial, 1, 20);
    float scales[20] = {0};
    int32_t biases[20] = {0};
    trial->output = (struct shape){2, {(uint32_t)trial->height, (uint32_t)units}};
    add_filter(trial, (struct shape){2, {(uint32_t)units, (uint32_t)length}}, scales, biases);
    for (int i = 0; i < trial->height * units; i++) {
        double sum = (double)biases[i % units] * INPUT_SCALE;
        for (int j = 0; j < length; j++)
            sum += real_at(trial, i / units, j / trial->depth, j % trial->depth) *
                   trial->weights[i % units * length + j];
        trial->expected[i] = sum * scales[i % units];
    }
}

static void keep_scale(struct trial *trial)
{
    trial->scale = INPUT_SCALE;
    trial->zero = INPUT_ZERO;
}

static void pooling(struct trial *trial)
{
    struct window windows[2];
    set_windows(trial, windows, 1, trial->depth);
    keep_scale(trial);
    trial->blueprint.options[3] = (uint32_t)windows[1].size;
    trial->blueprint.options[4] = (uint32_t)windows[0].size;
    for (int i = 0; i < (int)shape_count(&trial->output); i++) {
        double most = -INFINITY, sum = 0, count = 0;
        for (int tap = 0; tap < windows[0].size * windows[1].size; tap++) {
            double value = tap_at(trial, windows, i / trial->depth, tap, i % trial->depth);
            most = fmax(most, value);
            sum += isnan(value) ? 0 : value;
            count += !isnan(value);
        }
        trial->expected[i] = trial->blueprint.code == BUILTIN_MAX_POOL_2D ? most : sum / count;
    }
}

static void mean(struct trial *trial)
{
    int32_t axes[2] = {roll(trial, 1, 3)};
    uint32_t count = axes[0] < 3 ? (uint32_t)roll(trial, 1, 2) : 1,
             all = shape_count(&trial->output);
    for (uint32_t i = 0; i < count; i++)
        trial->output.sizes[axes[0] + (int32_t)i] = 1;
    axes[1] = axes[0] + 1 - 4;
    trial->blueprint.inputs[1] =
        builder_constant(&trial->builder, TENSOR_INT32, (struct shape){1, {count}}, axes, NULL, 0);
    const uint32_t *sizes = trial->output.sizes;
    for (int i = 0; i < (int)all; i++) {
        int y = i / trial->depth / trial->width, x = i / trial->depth % trial->width,
            channel = i % trial->depth;
        trial->expected[(y % (int)sizes[1] * (int)sizes[2] + x % (int)sizes[2]) * (int)sizes[3] +
                        channel % (int)sizes[3]] +=
            real_at(trial, y, x, channel) * shape_count(&trial->output) / all;
    }
}

static void padding(struct trial *trial)
{
    int32_t pads[8] = {0};
    for (int i = 2; i < 8; i++) {
        pads[i] = roll(trial, 0, i < 6 ? 2 : 1);
        trial->output.sizes[i / 2] += (uint32_t)pads[i];
    }
    keep_scale(trial);
    trial->blueprint.inputs[1] =
        builder_constant(&trial->builder, TENSOR_INT32, (struct shape){2, {4, 2}}, pads, NULL, 0);
    int width = (int)trial->output.sizes[2], depth = (int)trial->output.sizes[3];
    for (int i = 0; i < (int)shape_count(&trial->output); i++) {
        double value = real_at(trial, i / depth / width - pads[2], i / depth % width - pads[4],
                               i % depth - pads[6]);
        trial->expected[i] = isnan(value) ? 0 : value;
    }
}

/* ADD with a constant for each channel, RELU, QUANTIZE and SOFTMAX. */
static void along_channels(struct trial *trial)
{
    enum builtin code = trial->blueprint.code;
    const float addend_scale = 0.02F, beta = 0.7F;
    if (code == BUILTIN_ADD) {
        trial->blueprint.inputs[1] =
            builder_constant(&trial->builder, TENSOR_INT8, picture(1, 1, trial->depth),
                             trial->weights, &addend_scale, 1);
    } else if (code == BUILTIN_SOFTMAX) {
        trial->blueprint.options[0] = bits_of_float(beta);
        trial->scale = 1.0F / 256;
        trial->zero = INT8_MIN;
    }
    for (int i = 0; i < (int)shape_count(&trial->output); i++) {
        int y = i / trial->depth / trial->width, x = i / trial->depth % trial->width;
        double value = real_at(trial, y, x, i % trial->depth), sum = 0;
        for (int channel = 0; channel < trial->depth; channel++)
            sum += exp(beta * real_at(trial, y, x, channel));
        trial->expected[i] = code == BUILTIN_ADD
                                 ? value + (double)addend_scale * trial->weights[i % trial->depth]
                             : code == BUILTIN_SOFTMAX ? exp(beta * value) / sum
                             : code == BUILTIN_RELU    ? fmax(value, 0)
                                                       : value;
    }
}

static void check_outputs(const struct trial *trial, struct span file)
{
    struct npy array;
    struct error error;
    assert_true(npy_read(&array, file, &error));
    assert_int_equal(array.type, NPY_FLOAT32);
    assert_true(shape_matches(&array.shape, &trial->output));
    /* Rounding twice can miss by three quarters of a step. */
    for (size_t i = 0; i < shape_count(&array.shape); i++)
        assert_near(npy_value(&array, i) / trial->scale + trial->zero,
                    fmin(fmax(trial->expected[i] / trial->scale + trial->zero, INT8_MIN), INT8_MAX),
                    0.76);
}

static void run_trial(struct trial *trial, void (*define)(struct trial *))
{
    struct builder *builder = &trial->builder;
    struct shape shape = trial->output;
    int32_t first = builder_variable(builder, TENSOR_FLOAT32, shape, 0, 0);
    trial->blueprint.inputs[0] =
        builder_operator(builder, (struct blueprint){BUILTIN_QUANTIZE, {first}},
                         builder_variable(builder, TENSOR_INT8, shape, INPUT_SCALE, INPUT_ZERO));
    define(trial);
    int32_t result = builder_operator(
        builder, trial->blueprint,
        builder_variable(builder, TENSOR_INT8, trial->output, trial->scale, trial->zero));
    int32_t last = builder_operator(builder, (struct blueprint){BUILTIN_DEQUANTIZE, {result}},
                                    builder_variable(builder, TENSOR_FLOAT32, trial->output, 0, 0));
    struct buffer network = {0}, inputs = {0};
    builder_finish(builder, first, last, &network);
    npy_write(&(struct npy){NPY_INT8, shape, {(const uint8_t *)trial->values, shape_count(&shape)}},
              &inputs);
    for (enum engine_kind engine = ENGINE_FAST; engine <= ENGINE_PLAIN; engine++) {
        struct rig rig;
        json_t *keys =
            json_pack("{s{si} s{s[s]}}", "machine", "macs", 32 << roll(trial, 0, 3), "faults",
                      "spaces", define == pooling || roll(trial, 0, 3) ? "flip-flops" : "weights");
        if (!network_try(&rig, buffer_span(&network), buffer_span(&inputs), keys, engine))
            give_up("%s", rig.error.text);
        check_outputs(trial, rig.subject.golden.output_file);
        assert_engines_agree(&rig, 2);
        rig_finish(&rig);
    }
    buffer_finish(&network);
    buffer_finish(&inputs);
}

static const struct kind {
    const char *name;
    enum builtin code;
    void (*define)(struct trial *);
} kinds[] = {
    {"CONV_2D", BUILTIN_CONV_2D, convolution},
    {"DEPTHWISE_CONV_2D", BUILTIN_DEPTHWISE_CONV_2D, convolution},
    {"FULLY_CONNECTED", BUILTIN_FULLY_CONNECTED, fully_connected},
    {"AVERAGE_POOL_2D", BUILTIN_AVERAGE_POOL_2D, pooling},
    {"MAX_POOL_2D", BUILTIN_MAX_POOL_2D, pooling},
    {"MEAN", BUILTIN_MEAN, mean},
    {"PAD", BUILTIN_PAD, padding},
    {"ADD", BUILTIN_ADD, along_channels},
    {"RELU", BUILTIN_RELU, along_channels},
    {"QUANTIZE", BUILTIN_QUANTIZE, along_channels},
    {"SOFTMAX", BUILTIN_SOFTMAX, along_channels},
};

static void matches_its_definition(void **state)
{
    const struct kind *kind = *state;
    for (uint64_t round = 0; round < ROUNDS; round++) {
        struct trial *trial = allocate(1, sizeof *trial);
        trial->dice.seed = round;
        trial->builder.old_codes = round % 2;
        trial->blueprint.code = kind->code;
        trial->height = roll(trial, 5, 9);
        trial->width = roll(trial, 5, 9);
        trial->depth = roll(trial, 1, 18);
        trial->output = picture(trial->height, trial->width, trial->depth);
        trial->scale = 0.08F;
        trial->zero = OUTPUT_ZERO;
        for (size_t i = 0; i < MOST_VALUES; i++) {
            trial->values[i] = (int8_t)dice_bits(&trial->dice);
            trial->weights[i] = (int8_t)dice_bits(&trial->dice);
        }
        run_trial(trial, kind->define);
        free(trial);
    }
}

int main(void)
{
    struct CMUnitTest tests[COUNT_OF(kinds)];
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        tests[i] = (struct CMUnitTest){kinds[i].name, matches_its_definition,
                                       .initial_state = (void *)&kinds[i]};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
