#include "worker/models/npu/fast.h"

#include <stdlib.h>

#include "worker/models/npu/kernels.h"
#include "worker/models/npu/leap.h"
#include "worker/models/techniques.h"

enum { CACHE_BYTES = 64 << 20 };

struct cached {
    size_t input;
    uint8_t *memory; /* NULL until it is used */
};

struct npu_fast {
    const struct npu_target *target;
    const struct network *network;
    layer_kernel *kernel;
    struct packing *packings; /* by layer */
    struct cached *cache;     /* golden memories, by input modulo the count */
    size_t cache_count;
    uint8_t *memory, *scratch;
};

struct tile {
    const struct layer *layer;
    uint32_t stripe, column, group;
};

static layer_kernel *choose_kernel(void)
{
#ifdef __x86_64__
    if (widest_vectors() != VECTORS_PORTABLE)
        return widest_vectors() == VECTORS_AVX512 ? layer_kernel_avx512 : layer_kernel_avx2;
#endif
    return layer_kernel_portable;
}

struct npu_fast *npu_fast_create(const struct npu_target *target)
{
    const struct network *network = &target->network;
    struct npu_fast *fast = allocate(1, sizeof *fast);
    size_t room = CACHE_BYTES / network->memory_size;
    *fast = (struct npu_fast){
        target,
        network,
        choose_kernel(),
        allocate(network->layers.count, sizeof *fast->packings),
        .cache_count = room < target->input_count ? room : target->input_count,
        .memory = allocate(network->memory_size, 1),
        .scratch = allocate(network->activations_size, 1),
    };
    fast->cache = allocate(fast->cache_count, sizeof *fast->cache);
    network_reset_memory(network, target->inputs, fast->memory);
    for (size_t i = 0; i < network->layers.count; i++)
        packing_init(&fast->packings[i], network, &network->layers.items[i], fast->memory);
    return fast;
}

void npu_fast_destroy(struct npu_fast *fast)
{
    if (!fast)
        return;
    for (size_t i = 0; i < fast->network->layers.count; i++)
        packing_finish(&fast->packings[i]);
    for (size_t i = 0; i < fast->cache_count; i++)
        free(fast->cache[i].memory);
    free(fast->packings);
    free(fast->cache);
    free(fast->memory);
    free(fast->scratch);
    free(fast);
}

static struct box whole_output(const struct config *config)
{
    return (struct box){0, config->out_height, 0, config->out_width};
}

const uint8_t *npu_fast_golden(struct npu_fast *fast, size_t input)
{
    const struct network *network = fast->network;
    struct cached *cached = &fast->cache[input % fast->cache_count];
    if (cached->memory && cached->input == input)
        return cached->memory;
    if (!cached->memory)
        cached->memory = allocate(network->memory_size, 1);
    cached->input = input;
    network_reset_memory(network, fast->target->inputs + input * network->input.size,
                         cached->memory);
    for (size_t i = 0; i < network->layers.count; i++) {
        const struct layer *layer = &network->layers.items[i];
        fast->kernel(layer, &fast->packings[i], cached->memory, whole_output(&layer->config),
                     cached->memory + layer->config.destination);
    }
    return cached->memory;
}

static uint64_t tile_start(struct tile tile)
{
    const struct layer *layer = tile.layer;
    return layer->first_cycle + tile.stripe * layer->stripe_cycles + CONFIG_WORDS +
           (tile.column * layer->groups + tile.group) * layer->tile_cycles;
}

/* The last to start at or before a cycle that is past the first fetch. */
static struct tile tile_before(const struct network *network, uint64_t cycle)
{
    /* Seen a fetch earlier, each stripe is its tiles and then the fetch of the next command. */
    cycle -= CONFIG_WORDS;
    const struct layer *layer = network_layer_at(network, cycle);
    uint64_t stripe = (cycle - layer->first_cycle) / layer->stripe_cycles;
    stripe = stripe < layer->stripes ? stripe : layer->stripes - 1;
    uint64_t index =
        (cycle - layer->first_cycle - stripe * layer->stripe_cycles) / layer->tile_cycles;
    uint64_t count = (uint64_t)layer->columns * layer->groups;
    index = index < count ? index : count - 1;
    return (struct tile){layer, (uint32_t)stripe, (uint32_t)(index / layer->groups),
                         (uint32_t)(index % layer->groups)};
}

static void set_flops(const struct network *network, struct tile tile, struct flops *flops)
{
    uint32_t command = tile.layer->first_command + tile.stripe;
    *flops = (struct flops){
        .dma.command_address = (command + 1) * COMMAND_SIZE,
        .tsu = {PHASE_SETUP, .column = tile.column * network->geometry.columns,
                .channel = tile.group * network->geometry.channels},
        .reg = network->commands.items[command],
    };
}

/* Whether the flip-flops are those with which some tile of the golden run starts. */
static bool find_tile(const struct network *network, const struct flops *flops, struct tile *tile)
{
    uint32_t command = flops->dma.command_address / COMMAND_SIZE - 1;
    const struct layer *layer = &network->layers.items[network->layers.count - 1];
    while (layer->first_command > command)
        layer--;
    *tile = (struct tile){layer, command - layer->first_command,
                          flops->tsu.column / network->geometry.columns,
                          flops->tsu.channel / network->geometry.channels};
    if (tile->stripe >= layer->stripes || tile->column >= layer->columns ||
        tile->group >= layer->groups)
        return false;
    struct flops golden;
    set_flops(network, *tile, &golden);
    return memcmp(&golden, flops, sizeof golden) == 0;
}

static uint32_t least_of(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

/* Copies the part of a layer's output that the tiles before this one write. */
static void copy_written(struct geometry geometry, struct tile tile, const uint8_t *from,
                         uint8_t *to)
{
    const struct config *config = &tile.layer->config;
    size_t depth = config->out_depth, pitch = config->out_width * depth;
    uint32_t top = tile.stripe * geometry.rows, left = tile.column * geometry.columns;
    memcpy(to, from, top * pitch);
    for (size_t y = top; y < least_of(top + geometry.rows, config->out_height); y++) {
        memcpy(to + y * pitch, from + y * pitch, left * depth);
        for (size_t x = left; x < least_of(left + geometry.columns, config->out_width); x++)
            memcpy(to + y * pitch + x * depth, from + y * pitch + x * depth,
                   (size_t)tile.group * geometry.channels);
    }
}

/* The golden state shortly before a cycle. */
static void start_near(const struct npu_fast *fast, const uint8_t *golden, uint64_t cycle,
                       struct accelerator *accelerator)
{
    const struct network *network = fast->network;
    struct tile tile = {network->layers.items};
    *accelerator = (struct accelerator){network, fast->memory};
    if (cycle >= CONFIG_WORDS) {
        tile = tile_before(network, cycle);
        set_flops(network, tile, &accelerator->flops);
        accelerator->cycle = tile_start(tile);
    }
    uint32_t past = tile.layer->config.destination;
    memcpy(fast->memory, golden, past);
    memset(fast->memory + past, 0, network->activations_size - past);
    copy_written(network->geometry, tile, golden + past, fast->memory + past);
}

/* Widens a box of the layer's input to hold the pixels in which two tensors differ. */
static void find_differences(const struct config *config, const uint8_t *a, const uint8_t *b,
                             struct box *box)
{
    size_t depth = config->in_depth, pitch = config->in_width * depth;
    for (uint32_t y = 0; y < config->in_height; y++, a += pitch, b += pitch) {
        if (memcmp(a, b, pitch) == 0)
            continue;
        uint32_t left = 0, right = config->in_width;
        while (left < box->left && memcmp(a + left * depth, b + left * depth, depth) == 0)
            left++;
        while (right > box->right &&
               memcmp(a + (right - 1) * depth, b + (right - 1) * depth, depth) == 0)
            right--;
        *box =
            (struct box){least_of(box->top, y), box->bottom > y ? box->bottom : y + 1, left, right};
    }
}

/* The first position of the output whose window ends at or after this one of the input. */
static uint32_t first_reader(uint32_t position, uint32_t pad, uint32_t reach, uint32_t stride)
{
    return position + pad > reach ? (position + pad - reach + stride - 1) / stride : 0;
}

/* The outputs that can differ from the golden ones. */
static struct box affected_box(const struct layer *layer, const uint8_t *memory,
                               const uint8_t *golden)
{
    const struct config *c = &layer->config;
    struct box in = {c->in_height, 0, c->in_width, 0};
    find_differences(c, memory + c->source, golden + c->source, &in);
    if (c->opcode == OPCODE_ADD)
        find_differences(c, memory + layer->addend, golden + layer->addend, &in);
    if (!in.bottom)
        return (struct box){0};
    if (c->opcode == OPCODE_SOFTMAX)
        return whole_output(c);
    return (struct box){
        first_reader(in.top, c->pad_top, (c->kernel_height - 1) * c->dilation_y, c->stride_y),
        least_of((in.bottom - 1 + c->pad_top) / c->stride_y + 1, c->out_height),
        first_reader(in.left, c->pad_left, (c->kernel_width - 1) * c->dilation_x, c->stride_x),
        least_of((in.right - 1 + c->pad_left) / c->stride_x + 1, c->out_width),
    };
}

static void compute_layer(const struct npu_fast *fast, const struct layer *layer,
                          const uint8_t *golden, const struct flip *flip, uint8_t *output)
{
    if (flip->in_memory && flip->index >= layer->constants && flip->index < layer->constants_end) {
        struct packing packing;
        packing_init(&packing, fast->network, layer, fast->memory);
        fast->kernel(layer, &packing, fast->memory, whole_output(&layer->config), output);
        packing_finish(&packing);
        return;
    }
    memcpy(output, golden + layer->config.destination, layer->output_size);
    struct box box = affected_box(layer, fast->memory, golden);
    if (box.top < box.bottom && box.left < box.right)
        fast->kernel(layer, &fast->packings[layer - fast->network->layers.items], fast->memory, box,
                     output);
}

/* Does what the accelerator would do from this tile to the end. */
static void finish_from(const struct npu_fast *fast, struct tile tile, const uint8_t *golden,
                        const struct flip *flip)
{
    const struct network *network = fast->network;
    const struct layer *layer = tile.layer, *end = network->layers.items + network->layers.count;
    uint8_t *output = fast->memory + layer->config.destination;
    compute_layer(fast, layer, golden, flip, fast->scratch);
    copy_written(network->geometry, tile, output, fast->scratch);
    memcpy(output, fast->scratch, layer->output_size);
    while (++layer < end)
        compute_layer(fast, layer, golden, flip, fast->memory + layer->config.destination);
}

static bool run_disturbed(const struct npu_fast *fast, const uint8_t *golden,
                          const struct flip *flip, struct accelerator *accelerator,
                          const struct pulse *pulse)
{
    const struct network *network = fast->network;
    while (!accelerator->stopped && accelerator->cycle < fast->target->cycle_limit) {
        struct tile tile;
        if (accelerator->flops.tsu.phase == PHASE_SETUP &&
            find_tile(network, &accelerator->flops, &tile)) {
            finish_from(fast, tile, golden, flip);
            accelerator->cycle += network->cycles - tile_start(tile);
            accelerator->stopped = true;
        } else if (!leap_to_next_tile(accelerator, fast->target->cycle_limit, pulse)) {
            return false;
        }
    }
    return true;
}

bool npu_fast_run(struct npu_fast *fast, const struct flip *flip, struct accelerator *accelerator,
                  const struct pulse *pulse)
{
    const uint8_t *golden = npu_fast_golden(fast, flip->input);
    start_near(fast, golden, flip->cycle, accelerator);
    while (!accelerator->stopped && accelerator->cycle < flip->cycle)
        if (!leap_to_next_tile(accelerator, flip->cycle, pulse))
            return false;
    accelerator_flip(accelerator, flip);
    bool whole = run_disturbed(fast, golden, flip, accelerator, pulse);
    if (flip->in_memory && flip->index >= fast->network->activations_size)
        fast->memory[flip->index] = golden[flip->index];
    return whole;
}
