/* How each operator becomes a layer. Scales are worked out in the precision that TensorFlow Lite
 * Micro uses at each step, since the last bit of a multiplier shows in the outputs. */
#include <math.h>
#include <stdlib.h>

#include "worker/models/npu/constants.h"

/* Fields of the operators' options. */
enum { WINDOW_PADDING, WINDOW_STRIDE_X, WINDOW_STRIDE_Y };
enum { CONV_ACTIVATION = 3, DEPTHWISE_ACTIVATION = 4 }; /* the dilations follow: x, then y */
enum { POOL_WIDTH = 3, POOL_HEIGHT, POOL_ACTIVATION };
enum { DENSE_ACTIVATION, DENSE_FORMAT };
enum { ADD_ACTIVATION = 0, SOFTMAX_BETA = 0 };

static const struct filter all_ones = {(const uint8_t[]){1}, 0, 0};

static uint32_t option(const struct lowering *lowering, unsigned field, unsigned size,
                       uint32_t fallback)
{
    return (uint32_t)flat_number(lowering->operation->options, field, size, fallback);
}

static double scale_ratio(const struct lowering *lowering)
{
    return (double)tensor_scale(lowering->input, 0) / tensor_scale(lowering->output, 0);
}

static uint32_t quantise_bound(const struct tensor *tensor, float real)
{
    float value = roundf(real / tensor_scale(tensor, 0)) + (float)tensor_zero(tensor, 0);
    return (uint8_t)(int8_t)fminf(fmaxf(value, INT8_MIN), INT8_MAX);
}

static bool set_activation(const struct lowering *lowering, uint32_t activation)
{
    static const float bounds[][2] = {
        [ACTIVATION_NONE] = {-INFINITY, INFINITY},
        [ACTIVATION_RELU] = {0, INFINITY},
        [ACTIVATION_RELU_N1_TO_1] = {-1, 1},
        [ACTIVATION_RELU6] = {0, 6},
    };
    if (activation >= COUNT_OF(bounds))
        return bad_input(lowering->error,
                         "its fused activation (%s) is not supported; RELU and RELU6 are",
                         activation == COUNT_OF(bounds) ? "TANH" : "unknown");
    lowering->config->least = quantise_bound(lowering->output, bounds[activation][0]);
    lowering->config->most = quantise_bound(lowering->output, bounds[activation][1]);
    return true;
}

static bool expect_output(const struct lowering *lowering, bool as_expected)
{
    return as_expected ||
           bad_input(lowering->error, "an input of the shape %s cannot give its output's shape %s",
                     shape_describe(&lowering->input->shape).text,
                     shape_describe(&lowering->output->shape).text);
}

/* Whether a window that slides along `in` positions takes `out`. */
static bool slide(uint32_t padding, int64_t in, int64_t out, int64_t kernel, int64_t stride,
                  int64_t dilation, uint32_t *pad)
{
    int64_t reach = (kernel - 1) * dilation + 1, excess = (out - 1) * stride + reach - in;
    *pad = excess > 0 ? (uint32_t)(excess / 2) : 0;
    return out == (padding == PADDING_SAME ? in + stride - 1 : in + stride - reach) / stride;
}

/* The kernel's size and its dilation are set already. */
static bool set_window(const struct lowering *lowering)
{
    struct config *c = lowering->config;
    uint32_t padding = option(lowering, WINDOW_PADDING, 1, PADDING_SAME);
    c->stride_x = option(lowering, WINDOW_STRIDE_X, 4, 0);
    c->stride_y = option(lowering, WINDOW_STRIDE_Y, 4, 0);
    const struct shape *shape = &lowering->input->shape;
    if (shape->rank != 4 || shape->sizes[0] != 1)
        return bad_input(lowering->error,
                         "its input has the shape %s, not (1, height, width, channels)",
                         shape_describe(shape).text);
    if (padding > PADDING_VALID || !c->stride_x || !c->stride_y || !c->dilation_x ||
        !c->dilation_y || !c->kernel_width || !c->kernel_height)
        return bad_input(lowering->error, "its padding, stride, dilation or window is not valid");
    return lowering_fits(lowering) &&
           expect_output(lowering, slide(padding, c->in_height, c->out_height, c->kernel_height,
                                         c->stride_y, c->dilation_y, &c->pad_top) &&
                                       slide(padding, c->in_width, c->out_width, c->kernel_width,
                                             c->stride_x, c->dilation_x, &c->pad_left));
}

static bool expect_filter(const struct lowering *lowering, bool as_expected)
{
    return as_expected ||
           bad_input(lowering->error, "a filter of the shape %s does not lead from %s to %s",
                     shape_describe(&lowering->operation->inputs[1]->shape).text,
                     shape_describe(&lowering->input->shape).text,
                     shape_describe(&lowering->output->shape).text);
}

static bool lower_convolution(const struct lowering *lowering)
{
    struct config *config = lowering->config;
    const struct tensor *filter = lowering->operation->inputs[1];
    if (!lowering_constant(lowering, filter, TENSOR_INT8, "filter"))
        return false;
    bool depthwise = lowering->operation->code == BUILTIN_DEPTHWISE_CONV_2D;
    const uint32_t *sizes = filter->shape.sizes;
    bool fitting = depthwise ? sizes[0] == 1 && sizes[3] == config->out_depth &&
                                   config->out_depth % config->in_depth == 0
                             : sizes[0] == config->out_depth && sizes[3] == config->in_depth;
    if (!expect_filter(lowering, filter->shape.rank == 4 && fitting))
        return false;
    unsigned activation = depthwise ? DEPTHWISE_ACTIVATION : CONV_ACTIVATION;
    config->opcode = depthwise ? OPCODE_DEPTHWISE : OPCODE_CONVOLVE;
    config->kernel_height = sizes[1];
    config->kernel_width = sizes[2];
    config->kernel_depth = depthwise ? 1 : config->in_depth;
    config->repeat = depthwise ? config->out_depth / config->in_depth - 1 : 0;
    config->dilation_x = option(lowering, activation + 1, 4, 1);
    config->dilation_y = option(lowering, activation + 2, 4, 1);
    struct filter weights = depthwise ? (struct filter){filter->data.bytes, 1, config->out_depth}
                                      : (struct filter){filter->data.bytes, config_taps(config), 1};
    return set_window(lowering) && set_activation(lowering, option(lowering, activation, 1, 0)) &&
           constants_add_weights(lowering, weights) && constants_add_filter_scales(lowering);
}

/* A 1 x 1 convolution, with a pixel for each row of the input. */
static bool lower_fully_connected(const struct lowering *lowering)
{
    struct config *config = lowering->config;
    const struct tensor *filter = lowering->operation->inputs[1];
    if (!lowering_constant(lowering, filter, TENSOR_INT8, "filter"))
        return false;
    if (option(lowering, DENSE_FORMAT, 1, 0))
        return bad_input(lowering->error, "shuffled weights are not supported");
    config->opcode = OPCODE_CONVOLVE;
    config->in_height = config->out_height;
    config->in_width = config->out_width;
    config->in_depth = config->kernel_depth = shape_inner(&filter->shape, 0);
    return expect_filter(lowering,
                         filter->shape.rank == 2 && filter->shape.sizes[0] == config->out_depth &&
                             (uint64_t)config->in_height * config->in_width * config->in_depth ==
                                 shape_count(&lowering->input->shape)) &&
           set_activation(lowering, option(lowering, DENSE_ACTIVATION, 1, 0)) &&
           constants_add_weights(lowering,
                                 (struct filter){filter->data.bytes, config->in_depth, 1}) &&
           constants_add_filter_scales(lowering);
}

static bool lower_pool(const struct lowering *lowering)
{
    struct config *config = lowering->config;
    bool averages = lowering->operation->code == BUILTIN_AVERAGE_POOL_2D;
    config->opcode = averages ? OPCODE_AVERAGE : OPCODE_MAXIMUM;
    config->kernel_width = option(lowering, POOL_WIDTH, 4, 0);
    config->kernel_height = option(lowering, POOL_HEIGHT, 4, 0);
    /* Pooling works on raw values. Accumulators start at 0, so a maximum counts from -128. */
    config->input_zero = config->output_zero = averages ? 0 : (uint8_t)INT8_MIN;
    return expect_output(lowering, config->in_depth == config->out_depth) && set_window(lowering) &&
           set_activation(lowering, option(lowering, POOL_ACTIVATION, 1, 0));
}

static bool lower_add(const struct lowering *lowering)
{
    struct config *config = lowering->config;
    const struct tensor *const *inputs = lowering->operation->inputs;
    config->opcode = OPCODE_ADD;
    config->in_height = config->out_height;
    config->in_width = config->out_width;
    config->in_depth = config->out_depth;
    config->kernel_depth = 2;
    if (!lowering_operand(lowering, inputs[1], &lowering->output->shape, &lowering->layer->addend))
        return false;
    double common = 2 * (double)fmaxf(tensor_scale(inputs[0], 0), tensor_scale(inputs[1], 0));
    struct scale scale;
    return constants_add_addend_scales(lowering, common) &&
           set_activation(lowering, option(lowering, ADD_ACTIVATION, 1, 0)) &&
           constants_scale(
               lowering, common / ldexp(tensor_scale(lowering->output, 0), ADD_HEADROOM), &scale) &&
           constants_add_scale(lowering, scale);
}

static bool read_axes(const struct lowering *lowering, bool reduced[MOST_DIMENSIONS])
{
    const struct tensor *axes = lowering->operation->inputs[1];
    if (!lowering_constant(lowering, axes, TENSOR_INT32, "list of axes"))
        return false;
    int32_t rank = (int32_t)lowering->input->shape.rank;
    for (size_t i = 0; i < axes->data.size / 4; i++) {
        int32_t axis = integer_at(axes->data, i);
        if (axis < -rank || axis >= rank)
            return bad_input(lowering->error, "its input has no axis %d", axis);
        reduced[axis < 0 ? axis + rank : axis] = true;
    }
    return true;
}

/* Sees the input as rows, columns and channels, where the window is all columns, and all rows too
 * if those are reduced. */
static bool set_mean_window(const struct lowering *lowering, const bool *reduced)
{
    struct config *config = lowering->config;
    const struct shape *shape = &lowering->input->shape;
    uint32_t outer = 1, window_rows = 1, window_columns = 1, inner = 1;
    for (unsigned axis = 0; axis < shape->rank; axis++) {
        uint32_t size = shape->sizes[axis];
        if (size > 1 && reduced[axis] && inner > 1)
            return bad_input(lowering->error, "its axes are not next to each other");
        if (size > 1 && reduced[axis]) {
            window_rows *= window_columns;
            window_columns = size;
        } else {
            *(window_columns > 1 ? &inner : &outer) *= size;
        }
    }
    config->kernel_height = config->stride_y = window_rows;
    config->in_height = outer * window_rows;
    config->in_width = config->kernel_width = window_columns;
    config->in_depth = config->out_depth = inner;
    config->out_height = outer;
    config->out_width = 1;
    return expect_output(lowering, outer * inner == lowering->layer->output_size);
}

/* A depthwise sum, with the division folded into the multiplier. */
static bool lower_mean(const struct lowering *lowering)
{
    bool reduced[MOST_DIMENSIONS] = {0};
    struct scale scale;
    lowering->config->opcode = OPCODE_DEPTHWISE;
    if (!read_axes(lowering, reduced) || !set_mean_window(lowering, reduced) ||
        !constants_scale(lowering, scale_ratio(lowering), &scale))
        return false;
    uint32_t count = config_taps(lowering->config);
    int shift = 31 - __builtin_clz(count);
    shift = shift < 31 + scale.shift ? shift : 31 + scale.shift;
    scale.multiplier = (int32_t)(((int64_t)scale.multiplier << shift) / count);
    scale.shift -= shift;
    return constants_add_weights(lowering, all_ones) && constants_add_scale(lowering, scale);
}

/* What lies before the input in each of its last three dimensions, innermost first. */
static bool read_paddings(const struct lowering *lowering, uint32_t before[3])
{
    const struct tensor *list = lowering->operation->inputs[1];
    const struct shape *in = &lowering->input->shape, *out = &lowering->output->shape;
    if (!list)
        return bad_input(lowering->error, "its list of paddings is missing");
    bool wide = list->type == TENSOR_INT64;
    if (!lowering_constant(lowering, list, wide ? TENSOR_INT64 : TENSOR_INT32,
                           "list of paddings") ||
        !expect_output(lowering,
                       in->rank == out->rank && shape_count(&list->shape) == 2 * in->rank))
        return false;
    for (unsigned i = 0; i < in->rank; i++) {
        size_t pair = (size_t)(in->rank - 1 - i) * 2;
        int64_t low = integer_at(list->data, pair << wide),
                high = integer_at(list->data, (pair + 1) << wide);
        if (!expect_output(lowering, low >= 0 && high >= 0 &&
                                         low + shape_inner(in, i) + high == shape_inner(out, i)))
            return false;
        if (i < 3)
            before[i] = (uint32_t)low;
        else if (shape_inner(out, i) != 1)
            return bad_input(lowering->error, "only a batch of one can be padded");
    }
    return true;
}

/* A 1 x 1 window that copies. More channels take a convolution with a shifted identity matrix. */
static bool lower_pad(const struct lowering *lowering)
{
    struct config *config = lowering->config;
    uint32_t before[3] = {0};
    struct scale one;
    if (!read_paddings(lowering, before) || !constants_scale(lowering, 1, &one))
        return false;
    config->pad_left = before[1];
    config->pad_top = before[2];
    config->input_zero = config->output_zero;
    bool widens = config->out_depth != config->in_depth;
    config->opcode = widens ? OPCODE_CONVOLVE : OPCODE_DEPTHWISE;
    config->kernel_depth = widens ? config->in_depth : 1;
    uint8_t *diagonals = allocate((size_t)config->out_depth * 2 + 1, 1),
            *centre = diagonals + config->out_depth;
    *centre = 1;
    bool ok = constants_add_weights(lowering,
                                    widens ? (struct filter){centre + before[0], -1, 1} : all_ones);
    free(diagonals);
    return ok && constants_add_scale(lowering, one);
}

/* QUANTIZE from int8, RELU and RELU6: a 1 x 1 window that changes the scale. */
static bool lower_rescaling(const struct lowering *lowering)
{
    struct config *config = lowering->config;
    enum builtin code = lowering->operation->code;
    double factor = scale_ratio(lowering);
    if (code == BUILTIN_RELU) {
        factor = tensor_scale(lowering->input, 0) / tensor_scale(lowering->output, 0);
        config->least = config->output_zero;
    } else if (code == BUILTIN_RELU6) {
        /* The reference clamps in the input's terms, and never looks at the output's. */
        factor = 1;
        config->least = config->output_zero = config->input_zero;
        config->most = quantise_bound(lowering->input, 6);
    }
    config->opcode = OPCODE_DEPTHWISE;
    struct scale scale;
    return expect_output(lowering, config->in_height == config->out_height &&
                                       config->in_width == config->out_width &&
                                       config->in_depth == config->out_depth) &&
           constants_scale(lowering, factor, &scale) && constants_add_weights(lowering, all_ones) &&
           constants_add_scale(lowering, scale);
}

/* One tile, which hands the whole tensor to the host. */
static bool lower_softmax(const struct lowering *lowering)
{
    struct config *config = lowering->config;
    if (!expect_output(lowering, shape_matches(&lowering->input->shape, &lowering->output->shape)))
        return false;
    if (tensor_scale(lowering->output, 0) != 0x1p-8F ||
        tensor_zero(lowering->output, 0) != INT8_MIN)
        return bad_input(lowering->error,
                         "its output needs the scale 1/256 and the zero point -128");
    config->opcode = OPCODE_SOFTMAX;
    config->out_height = config->out_width = config->out_depth = 1;
    /* Differences have 5 integer bits and 26 fractional ones. */
    double factor = (double)float_of_bits(option(lowering, SOFTMAX_BETA, 4, 0)) *
                    tensor_scale(lowering->input, 0) * 0x1p26;
    if (!(factor > 1))
        return bad_input(lowering->error, "its beta times its input's scale is too small");
    struct scale scale;
    if (!constants_scale(lowering, fmin(factor, INT32_MAX), &scale))
        return false;
    scale.bias = -((31 << 26) >> scale.shift);
    return constants_add_scale(lowering, scale);
}

lower_function *lowering_of(enum builtin code)
{
    static lower_function *const functions[] = {
        [BUILTIN_ADD] = lower_add,
        [BUILTIN_AVERAGE_POOL_2D] = lower_pool,
        [BUILTIN_CONV_2D] = lower_convolution,
        [BUILTIN_DEPTHWISE_CONV_2D] = lower_convolution,
        [BUILTIN_FULLY_CONNECTED] = lower_fully_connected,
        [BUILTIN_MAX_POOL_2D] = lower_pool,
        [BUILTIN_MEAN] = lower_mean,
        [BUILTIN_PAD] = lower_pad,
        [BUILTIN_QUANTIZE] = lower_rescaling,
        [BUILTIN_RELU] = lower_rescaling,
        [BUILTIN_RELU6] = lower_rescaling,
        [BUILTIN_SOFTMAX] = lower_softmax,
    };
    return (size_t)code < COUNT_OF(functions) ? functions[code] : NULL;
}
