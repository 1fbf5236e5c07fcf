#include "worker/models/npu/constants.h"

#include <math.h>

bool constants_scale(const struct lowering *lowering, double real, struct scale *scale)
{
    if (!(real >= 0 && real < 0x1p31 - 0.5))
        return bad_input(lowering->error, "its scales give the factor %g, which is out of range",
                         real);
    int shift = 0;
    int64_t multiplier = llround(frexp(real, &shift) * 0x1p31);
    if (multiplier > INT32_MAX) {
        multiplier /= 2;
        shift++;
    }
    *scale = shift < -31 ? (struct scale){0} : (struct scale){0, (int32_t)multiplier, shift};
    return true;
}

static void put_record(uint8_t *record, struct scale scale)
{
    store_le(record, 4, (uint32_t)scale.bias);
    store_le(record + 4, 4, (uint32_t)scale.multiplier);
    record[8] = (uint8_t)scale.shift;
}

static uint8_t *reserve_records(const struct lowering *lowering)
{
    return lowering_reserve(lowering, (uint64_t)lowering->config->out_depth * SCALE_RECORD_SIZE,
                            &lowering->config->scales);
}

bool constants_add_scale(const struct lowering *lowering, struct scale scale)
{
    uint8_t *records = reserve_records(lowering);
    for (size_t i = 0; records && i < lowering->config->out_depth; i++)
        put_record(records + i * SCALE_RECORD_SIZE, scale);
    return records != NULL;
}

/* For each group of channels, a line for each tap, with a byte for each channel. */
static uint8_t *reserve_weights(const struct lowering *lowering)
{
    struct config *config = lowering->config;
    uint64_t channels = lowering->network->geometry.channels;
    uint64_t padded = (config->out_depth + channels - 1) / channels * channels;
    return lowering_fits(lowering)
               ? lowering_reserve(lowering, padded * config_taps(config), &config->weights)
               : NULL;
}

bool constants_add_weights(const struct lowering *lowering, struct filter filter)
{
    uint8_t *lines = reserve_weights(lowering);
    ptrdiff_t channels = lowering->network->geometry.channels, taps = config_taps(lowering->config);
    for (ptrdiff_t channel = 0; lines && channel < lowering->config->out_depth; channel++)
        for (ptrdiff_t tap = 0; tap < taps; tap++)
            lines[(channel / channels * taps + tap) * channels + channel % channels] =
                filter.first[channel * filter.channel_stride + tap * filter.tap_stride];
    return lines != NULL;
}

bool constants_add_filter_scales(const struct lowering *lowering)
{
    const struct tensor *filter = lowering->operation->inputs[1],
                        *bias = lowering->operation->inputs[2];
    size_t depth = lowering->config->out_depth, count = filter->scales.size / 4;
    if (bias && !lowering_constant(lowering, bias, TENSOR_INT32, "bias"))
        return false;
    if ((count != 1 && count != depth) || (bias && shape_count(&bias->shape) != depth))
        return bad_input(lowering->error, "its scales or biases do not match its %zu channels",
                         depth);
    bool in_float = lowering->operation->code == BUILTIN_FULLY_CONNECTED && count == 1;
    float input = tensor_scale(lowering->input, 0), output = tensor_scale(lowering->output, 0);
    uint8_t *records = reserve_records(lowering);
    for (size_t i = 0; records && i < depth; i++) {
        if (tensor_zero(filter, i))
            return bad_input(lowering->error, "its filter has a zero point other than 0");
        float weight = tensor_scale(filter, i);
        struct scale scale;
        if (!constants_scale(
                lowering, (in_float ? (double)(input * weight) : (double)input * weight) / output,
                &scale))
            return false;
        scale.bias = bias ? integer_at(bias->data, i) : 0;
        put_record(records + i * SCALE_RECORD_SIZE, scale);
    }
    return records != NULL;
}

bool constants_add_addend_scales(const struct lowering *lowering, double common)
{
    const struct config *config = lowering->config;
    const struct tensor *const *inputs = lowering->operation->inputs;
    size_t channels = lowering->network->geometry.channels;
    struct scale scale;
    uint8_t *line = reserve_weights(lowering);
    for (size_t channel = 0; line && channel < config->out_depth; channel += channels)
        for (size_t i = 0; i < 2; i++, line += channels) {
            if (!constants_scale(lowering, tensor_scale(inputs[i], 0) / common, &scale))
                return false;
            store_le(line, 4, (uint32_t)scale.multiplier);
            line[4] = (uint8_t)scale.shift;
            line[5] = (uint8_t)tensor_zero(inputs[i], 0);
        }
    return line != NULL;
}
