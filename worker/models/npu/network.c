#include "worker/models/npu/network.h"

#include <stdlib.h>

#include "worker/models/npu/lower.h"

enum { MOST_COMMANDS = (ADDRESS_MASK + 1) / COMMAND_SIZE - 1 };

static uint32_t divide_up(uint32_t count, uint32_t step)
{
    return (count + step - 1) / step;
}

static uint32_t relocate(const struct network *network, uint32_t address)
{
    return address & IN_CONSTANTS ? (address & ADDRESS_MASK) + network->activations_size : address;
}

static void place_layer(const struct network *network, struct layer *layer)
{
    struct config *config = &layer->config;
    uint32_t *addresses[] = {&config->source, &config->weights,  &config->scales,
                             &layer->addend,  &layer->constants, &layer->constants_end};
    for (size_t i = 0; i < COUNT_OF(addresses); i++)
        *addresses[i] = relocate(network, *addresses[i]);
    config->depth_stride =
        config->opcode == OPCODE_ADD ? (layer->addend - config->source) & ADDRESS_MASK : 1;
}

static bool schedule_layer(struct network *network, struct layer *layer, struct error *error)
{
    struct geometry geometry = network->geometry;
    struct config config = layer->config;
    layer->stripes = divide_up(config.out_height, geometry.rows);
    layer->columns = divide_up(config.out_width, geometry.columns);
    layer->groups = divide_up(config.out_depth, geometry.channels);
    layer->first_command = (uint32_t)network->commands.count;
    layer->first_cycle = network->cycles;
    /* A cycle to set up, the taps, a cycle to settle, and the drain. */
    layer->tile_cycles = config.opcode == OPCODE_SOFTMAX
                             ? 1
                             : 1 + config_taps(&config) + 1 + geometry.channels + FLUSH_CYCLES;
    layer->stripe_cycles = CONFIG_WORDS + layer->tile_cycles * layer->columns * layer->groups;
    network->cycles += layer->stripes * layer->stripe_cycles;
    for (; config.row < config.out_height; config.row += geometry.rows)
        *LIST_ADD(network->commands) = config;
    return (network->cycles <= UINT32_MAX && network->commands.count < MOST_COMMANDS) ||
           bad_input(error, "an inference would take more than 2^32 cycles or %d commands",
                     MOST_COMMANDS);
}

bool network_init(struct network *network, struct span file, struct geometry geometry,
                  struct error *error)
{
    network->geometry = geometry;
    if (!lower_graph(network, file, error))
        return false;
    network->memory_size = network->activations_size + (uint32_t)network->constants.size;
    for (size_t i = 0; i < network->layers.count; i++) {
        place_layer(network, &network->layers.items[i]);
        if (!schedule_layer(network, &network->layers.items[i], error))
            return false;
    }
    *LIST_ADD(network->commands) = (struct config){OPCODE_STOP};
    network->cycles += CONFIG_WORDS + 1;
    return true;
}

void network_finish(struct network *network)
{
    for (size_t i = 0; i < network->layers.count; i++)
        free(network->layers.items[i].name);
    free(network->layers.items);
    free(network->commands.items);
    buffer_finish(&network->constants);
}

void network_reset_memory(const struct network *network, const uint8_t *input, uint8_t *memory)
{
    memset(memory, 0, network->activations_size);
    memcpy(memory + network->input.address, input, network->input.size);
    memcpy(memory + network->activations_size, buffer_text(&network->constants),
           network->constants.size);
}

const struct layer *network_layer_at(const struct network *network, uint64_t cycle)
{
    const struct layer *layer = &network->layers.items[network->layers.count - 1];
    while (layer->first_cycle > cycle)
        layer--;
    return layer;
}
