/* A layer's weights and scales, laid out as the accelerator reads them. Each function is false,
 * with a message, if they are out of range or there is no room. */
#ifndef UPSET_WORKER_MODELS_NPU_CONSTANTS_H
#define UPSET_WORKER_MODELS_NPU_CONSTANTS_H

#include "worker/models/npu/arithmetic.h"
#include "worker/models/npu/lower.h"

/* The weight of a channel at a tap is first[channel x channel_stride + tap x tap_stride]. */
struct filter {
    const uint8_t *first;
    ptrdiff_t channel_stride, tap_stride;
};

/* A real factor as a multiplier and a shift. */
bool constants_scale(const struct lowering *lowering, double real, struct scale *scale);

/* The layer's kernel is set already. */
bool constants_add_weights(const struct lowering *lowering, struct filter filter);

/* The same scale for each channel, or those that the operator's filter and bias give. */
bool constants_add_scale(const struct lowering *lowering, struct scale scale);
bool constants_add_filter_scales(const struct lowering *lowering);

/* In place of the weights of an ADD: what brings each operand to the common scale. */
bool constants_add_addend_scales(const struct lowering *lowering, double common);

#endif
