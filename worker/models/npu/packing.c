/* Rearranges a layer's constants for its kernel. */
#include <stdlib.h>

#include "worker/models/npu/arithmetic.h"
#include "worker/models/npu/kernels.h"

static struct scales scales_create(size_t depth)
{
    int32_t *all = allocate(3 * depth, sizeof *all);
    return (struct scales){all, all + depth, all + 2 * depth};
}

static void scales_set(const struct scales *scales, size_t channel, struct scale scale)
{
    scales->bias[channel] = scale.bias;
    scales->multiplier[channel] = scale.multiplier;
    scales->shift[channel] = scale.shift;
}

static void pack_channel(const struct packing *packing, const struct config *config,
                         size_t channels, const uint8_t *memory, size_t channel)
{
    size_t taps = config_taps(config), lane = channel % channels;
    const uint8_t *line = memory + config->weights + (channel - lane) * taps;
    size_t block = channel / BLOCK_CHANNELS * BLOCK_CHANNELS;
    for (size_t tap = 0; tap < taps; tap++, line += channels) {
        if (config->opcode == OPCODE_ADD) {
            scales_set(&packing->addends[tap], channel, scale_from_line(line));
            continue;
        }
        size_t index = config->opcode == OPCODE_CONVOLVE
                           ? block * packing->padded_taps +
                                 (tap / 2 * BLOCK_CHANNELS + channel - block) * 2 + tap % 2
                           : tap * config->out_depth + channel;
        packing->weights[index] = (int16_t)(int8_t)line[lane];
    }
    scales_set(&packing->output, channel,
               scale_from_record(memory + config->scales + channel * SCALE_RECORD_SIZE));
}

void packing_init(struct packing *packing, const struct network *network, const struct layer *layer,
                  const uint8_t *memory)
{
    const struct config *config = &layer->config;
    uint32_t depth = (config->out_depth + BLOCK_CHANNELS - 1) / BLOCK_CHANNELS * BLOCK_CHANNELS;
    *packing = (struct packing){depth, .sums = allocate(depth, BATCH_PIXELS * sizeof(uint32_t))};
    if (config->opcode != OPCODE_CONVOLVE && config->opcode != OPCODE_DEPTHWISE &&
        config->opcode != OPCODE_ADD)
        return;
    packing->padded_taps = (config_taps(config) + 1) / 2 * 2;
    packing->weights = allocate((size_t)depth * packing->padded_taps, sizeof(int16_t));
    packing->patches = allocate(packing->padded_taps, BATCH_PIXELS * sizeof(int16_t));
    packing->output = scales_create(depth);
    for (size_t i = 0; config->opcode == OPCODE_ADD && i < COUNT_OF(packing->addends); i++)
        packing->addends[i] = scales_create(depth);
    for (size_t channel = 0; channel < config->out_depth; channel++)
        pack_channel(packing, config, network->geometry.channels, memory, channel);
}

void packing_finish(struct packing *packing)
{
    free(packing->weights);
    free(packing->output.bias);
    for (size_t i = 0; i < COUNT_OF(packing->addends); i++)
        free(packing->addends[i].bias);
    free(packing->patches);
    free(packing->sums);
}
