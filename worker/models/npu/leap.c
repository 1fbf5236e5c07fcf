/* While a convolution walks along the depth, the same pixels take a product in every cycle and
 * nothing else happens. Such taps go straight from memory into the accumulators. They overtake the
 * tap that is latched, which sums allow, and the next step makes every flip-flop right again. */
#include "worker/models/npu/leap.h"

#include "common/word.h"

enum { LANES = 8, STEPS_A_BEAT = 1 << 10 };

static uint32_t operand_address(const struct flops *flops, struct geometry tile, uint32_t pixel)
{
    const struct config *reg = &flops->reg;
    uint32_t y = pixel / tile.columns * reg->stride_y, x = pixel % tile.columns * reg->stride_x;
    return (flops->dma.read_address + (y * reg->in_width + x) * reg->in_depth) & ADDRESS_MASK;
}

/* How many of so many addresses, a stride apart, lie below the end. */
static uint64_t count_below(uint64_t count, uint64_t first, uint64_t stride, uint64_t end)
{
    if (first >= end)
        return 0;
    return first + count * stride < end ? count : (end - first - 1) / stride + 1;
}

/* The taps that neither end the walk nor leave memory, up to `most`. */
static uint32_t count_quiet_taps(const struct accelerator *accelerator, uint64_t most)
{
    const struct flops *flops = &accelerator->flops;
    struct geometry tile = accelerator->network->geometry;
    uint32_t end = accelerator->network->memory_size;
    uint64_t count = flops->reg.kernel_depth - flops->tsu.depth - 1;
    count = count_below(count < most ? count : most, flops->wd.address + tile.channels - 1,
                        tile.channels, end);
    for (uint32_t mask = flops->mac.enable; mask; mask &= mask - 1)
        count = count_below(count, operand_address(flops, tile, lowest_bit(mask)),
                            flops->reg.depth_stride, end);
    return (uint32_t)count;
}

/* For LANES channels of one pixel. A product fits 16 bits, which every processor has vectors of. */
static void add_products(struct accelerator *accelerator, uint32_t pixel, uint32_t channel,
                         size_t taps)
{
    struct flops *flops = &accelerator->flops;
    struct geometry tile = accelerator->network->geometry;
    const int8_t *memory = (const int8_t *)accelerator->memory;
    const int8_t *operands = memory + operand_address(flops, tile, pixel),
                 *weights = memory + flops->wd.address + channel;
    int32_t sums[LANES] = {0}; /* fewer than 2^16 products cannot overflow */
    for (size_t tap = 0; tap < taps; tap++, weights += tile.channels) {
        int16_t value =
            (int16_t)(operands[tap * flops->reg.depth_stride] - (int8_t)flops->reg.input_zero);
        for (size_t i = 0; i < LANES; i++)
            sums[i] += (int16_t)(value * weights[i]);
    }
    for (size_t i = 0; i < LANES; i++)
        flops->mac.accumulator[pixel * tile.channels + channel + i] += (uint32_t)sums[i];
}

static void take_taps(struct accelerator *accelerator, uint32_t taps)
{
    struct flops *flops = &accelerator->flops;
    uint32_t channels = accelerator->network->geometry.channels;
    for (uint32_t mask = flops->mac.enable; taps && mask; mask &= mask - 1) {
        uint32_t pixel = lowest_bit(mask);
        for (uint32_t channel = 0; channel < channels; channel += LANES)
            add_products(accelerator, pixel, channel, taps);
        flops->mac.count[pixel] = (flops->mac.count[pixel] + taps) & COUNT_MASK;
    }
    flops->dma.read_address =
        (flops->dma.read_address + taps * flops->reg.depth_stride) & ADDRESS_MASK;
    flops->wd.address = (flops->wd.address + taps * channels) & ADDRESS_MASK;
    flops->tsu.depth += taps;
    accelerator->cycle += taps;
}

bool leap_to_next_tile(struct accelerator *accelerator, uint64_t cycle, const struct pulse *pulse)
{
    const struct flops *flops = &accelerator->flops;
    for (uint64_t steps = 0; !accelerator->stopped && accelerator->cycle < cycle; steps++) {
        if (steps % STEPS_A_BEAT == 0 && !pulse_beat(pulse))
            return false;
        bool convolves = flops->tsu.phase == PHASE_FEED && flops->reg.opcode == OPCODE_CONVOLVE;
        accelerator_step(accelerator);
        if (flops->tsu.phase == PHASE_SETUP)
            break;
        /* Only a step along the depth leaves in mac.enable the pixels of the taps to come. */
        if (convolves && flops->tsu.depth && !flops->dma.store_mask && !accelerator->stopped &&
            accelerator->cycle < cycle)
            take_taps(accelerator, count_quiet_taps(accelerator, cycle - accelerator->cycle - 1));
    }
    return true;
}
