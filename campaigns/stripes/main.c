/* Makes the example network and its inputs: make-stripes NETWORK.tflite INPUTS.npy
 *
 * The network tells which way the stripes in a noisy picture run: across (class 0), down (1),
 * falling (2) or rising (3). Picture i has class i % 4. The weights are not trained but set: line
 * detectors, whose answers are smoothed, pooled and compared. */
#include <stdio.h>

#include "campaigns/stripes/builder.h"
#include "common/file.h"
#include "worker/models/npu/npy.h"

enum { SIDE = 12, CLASSES = 4, PICTURES = 16, DETECTORS = 2 * CLASSES, FEATURES = 3 * CLASSES };

static const float PIXEL_SCALE = 1.0F / 128, FEATURE_SCALE = 1.0F / 255;

/* It is the same all along a stripe. */
static int across_stripes(int class, int y, int x)
{
    const int positions[CLASSES] = {y, x, x - y, x + y};
    return positions[class];
}

static struct shape picture(uint32_t side, uint32_t channels)
{
    return (struct shape){4, {1, side, side, channels}};
}

static int32_t features(struct builder *builder, struct shape shape)
{
    return builder_variable(builder, TENSOR_INT8, shape, FEATURE_SCALE, INT8_MIN);
}

static int32_t integers(struct builder *builder, struct shape shape, const int32_t *values)
{
    return builder_constant(builder, TENSOR_INT32, shape, values, NULL, 0);
}

/* For each class, a detector of bright lines and one of dark lines. */
static int32_t detect_lines(struct builder *builder, int32_t input)
{
    int32_t border =
        integers(builder, (struct shape){2, {4, 2}}, (int32_t[]){0, 0, 1, 1, 1, 1, 0, 0});
    int32_t padded = builder_operator(
        builder, (struct blueprint){BUILTIN_PAD, {input, border}},
        builder_variable(builder, TENSOR_INT8, picture(SIDE + 2, 1), PIXEL_SCALE, 0));
    int8_t weights[DETECTORS][3][3];
    float scales[DETECTORS];
    for (int i = 0; i < DETECTORS; i++) {
        scales[i] = i % CLASSES < 2 ? 1.0F / 720 : 1.0F / 600;
        for (int y = 0; y < 3; y++)
            for (int x = 0; x < 3; x++)
                weights[i][y][x] =
                    (int8_t)((across_stripes(i % CLASSES, y - 1, x - 1) ? -60 : 120) *
                             (i < CLASSES ? 1 : -1));
    }
    int32_t filter = builder_constant(builder, TENSOR_INT8, (struct shape){4, {DETECTORS, 3, 3, 1}},
                                      weights, scales, DETECTORS);
    return builder_operator(builder,
                            (struct blueprint){BUILTIN_CONV_2D,
                                               {padded, filter},
                                               {PADDING_VALID, 1, 1, ACTIVATION_RELU}},
                            features(builder, picture(SIDE, DETECTORS)));
}

/* Adds each answer to a blur of its neighbours, and keeps the strongest of every four. */
static int32_t smooth(struct builder *builder, int32_t lines)
{
    int8_t weights[3][3][DETECTORS];
    for (int y = 0; y < 3; y++)
        for (int x = 0; x < 3; x++)
            memset(weights[y][x], 30 << (y == 1) << (x == 1), DETECTORS);
    int32_t filter = builder_constant(builder, TENSOR_INT8, picture(3, DETECTORS), weights,
                                      &(float){1.0F / 480}, 1);
    int32_t blur = builder_operator(builder,
                                    (struct blueprint){BUILTIN_DEPTHWISE_CONV_2D,
                                                       {lines, filter},
                                                       {PADDING_SAME, 1, 1, 1, ACTIVATION_RELU6}},
                                    features(builder, picture(SIDE, DETECTORS)));
    int32_t sum = builder_operator(builder, (struct blueprint){BUILTIN_ADD, {lines, blur}},
                                   features(builder, picture(SIDE, DETECTORS)));
    return builder_operator(
        builder, (struct blueprint){BUILTIN_MAX_POOL_2D, {sum}, {PADDING_VALID, 2, 2, 2, 2}},
        features(builder, picture(SIDE / 2, DETECTORS)));
}

/* For each class, how far its two detectors pass each of three thresholds, over the picture. */
static int32_t gather(struct builder *builder, int32_t pooled)
{
    int8_t weights[FEATURES][DETECTORS];
    int32_t thresholds[FEATURES];
    for (int i = 0; i < FEATURES; i++) {
        thresholds[i] = -(i / CLASSES) * 2000;
        for (int j = 0; j < DETECTORS; j++)
            weights[i][j] = i % CLASSES == j % CLASSES ? 100 : 0;
    }
    int32_t filter =
        builder_constant(builder, TENSOR_INT8, (struct shape){4, {FEATURES, 1, 1, DETECTORS}},
                         weights, &(float){1.0F / 100}, 1);
    int32_t bias = builder_constant(builder, TENSOR_INT32, (struct shape){1, {FEATURES}},
                                    thresholds, &(float){FEATURE_SCALE / 100}, 1);
    int32_t strengths = builder_operator(builder,
                                         (struct blueprint){BUILTIN_CONV_2D,
                                                            {pooled, filter, bias},
                                                            {PADDING_SAME, 1, 1, ACTIVATION_RELU}},
                                         features(builder, picture(SIDE / 2, FEATURES)));
    int32_t regions = builder_operator(
        builder,
        (struct blueprint){BUILTIN_AVERAGE_POOL_2D, {strengths}, {PADDING_SAME, 2, 2, 3, 3}},
        features(builder, picture(SIDE / 4, FEATURES)));
    int32_t axes = integers(builder, (struct shape){1, {2}}, (int32_t[]){1, 2});
    int32_t means =
        builder_operator(builder, (struct blueprint){BUILTIN_MEAN, {regions, axes}, {true}},
                         features(builder, picture(1, FEATURES)));
    return builder_operator(builder, (struct blueprint){BUILTIN_RESHAPE, {means}},
                            features(builder, (struct shape){2, {1, FEATURES}}));
}

/* Each class scores with its own features, and against the others'. */
static int32_t decide(struct builder *builder, int32_t means)
{
    const struct shape scores = {2, {1, CLASSES}};
    int8_t weights[CLASSES][FEATURES];
    for (int i = 0; i < CLASSES; i++)
        for (int j = 0; j < FEATURES; j++)
            weights[i][j] = j % CLASSES == i ? 120 : -40;
    int32_t filter = builder_constant(builder, TENSOR_INT8, (struct shape){2, {CLASSES, FEATURES}},
                                      weights, &(float){1.0F / 40}, 1);
    int32_t logits =
        builder_operator(builder, (struct blueprint){BUILTIN_FULLY_CONNECTED, {means, filter}},
                         builder_variable(builder, TENSOR_INT8, scores, 0.06F, 0));
    return builder_operator(builder,
                            (struct blueprint){BUILTIN_SOFTMAX, {logits}, {bits_of_float(1)}},
                            builder_variable(builder, TENSOR_INT8, scores, 1.0F / 256, INT8_MIN));
}

static void make_network(struct buffer *file)
{
    struct builder builder = {0};
    int32_t input = builder_variable(&builder, TENSOR_INT8, picture(SIDE, 1), PIXEL_SCALE, 0);
    int32_t output =
        decide(&builder, gather(&builder, smooth(&builder, detect_lines(&builder, input))));
    builder_finish(&builder, input, output, file);
}

/* Later pictures have fainter stripes under the same noise. */
static void make_pictures(struct buffer *file)
{
    struct buffer values = {0};
    uint32_t noise = 1;
    for (int i = 0; i < PICTURES; i++) {
        int period = 3 + i / CLASSES % 2, contrast = 75 - 3 * i;
        for (int pixel = 0; pixel < SIDE * SIDE; pixel++) {
            int position = SIDE + i + across_stripes(i % CLASSES, pixel / SIDE, pixel % SIDE);
            noise = noise * 1664525 + 1013904223;
            int level = (position % period ? -contrast : contrast) + (int)(noise >> 16) % 81 - 40;
            buffer_put(&values, 4, bits_of_float((float)level * PIXEL_SCALE));
        }
    }
    npy_write(&(struct npy){NPY_FLOAT32, {4, {PICTURES, SIDE, SIDE, 1}}, buffer_span(&values)},
              file);
    buffer_finish(&values);
}

int main(int count, char **words)
{
    struct buffer network = {0}, pictures = {0};
    struct error error = {0};
    make_network(&network);
    make_pictures(&pictures);
    bool ok = (count == 3 || bad_input(&error, "usage: make-stripes NETWORK.tflite INPUTS.npy")) &&
              file_replace(words[1], buffer_span(&network), 0644, &error) &&
              file_replace(words[2], buffer_span(&pictures), 0644, &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.text);
    buffer_finish(&network);
    buffer_finish(&pictures);
    return (int)error.status;
}
