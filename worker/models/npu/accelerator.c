#include "worker/models/npu/accelerator.h"

#include "common/word.h"
#include "worker/models/npu/arithmetic.h"

enum { CYCLES_A_BEAT = 1 << 14 };

static void stop(struct accelerator *accelerator, enum ending crash)
{
    if (!accelerator->stopped)
        accelerator->crash = crash;
    accelerator->stopped = true;
}

/* NULL, after a crash, unless all the bytes lie below `end`. */
static uint8_t *reach(struct accelerator *accelerator, uint32_t address, uint64_t size,
                      uint32_t end, enum ending crash)
{
    address &= ADDRESS_MASK;
    if (address + size <= end)
        return accelerator->memory + address;
    stop(accelerator, crash);
    return NULL;
}

static const uint8_t *readable(struct accelerator *accelerator, uint32_t address, uint64_t size)
{
    return reach(accelerator, address, size, accelerator->network->memory_size, CRASH_BAD_LOAD);
}

static uint8_t *writable(struct accelerator *accelerator, uint32_t address, uint64_t size)
{
    return reach(accelerator, address, size, accelerator->network->activations_size,
                 CRASH_BAD_STORE);
}

static uint32_t load_byte(struct accelerator *accelerator, uint32_t address)
{
    const uint8_t *byte = readable(accelerator, address, 1);
    return byte ? *byte : 0;
}

static bool is_pooling(const struct config *reg)
{
    return reg->opcode == OPCODE_AVERAGE || reg->opcode == OPCODE_MAXIMUM;
}

/* Whether a pixel of the tile lies within the output. */
static bool is_output(const struct flops *flops, uint32_t y, uint32_t x)
{
    return flops->reg.row + y < flops->reg.out_height &&
           flops->tsu.column + x < flops->reg.out_width;
}

/* DMA: writes one channel of the tile's pixels. */
static void store(struct accelerator *accelerator, struct geometry tile)
{
    struct flops *flops = &accelerator->flops;
    for (uint32_t mask = flops->dma.store_mask; mask; mask &= mask - 1) {
        uint32_t pixel = lowest_bit(mask);
        uint32_t offset = (pixel / tile.columns * flops->reg.out_width + pixel % tile.columns) *
                          flops->reg.out_depth;
        uint8_t *byte = writable(accelerator, flops->dma.write_address + offset, 1);
        if (byte)
            *byte = (uint8_t)flops->dma.store_data[pixel];
    }
    flops->dma.write_address = (flops->dma.write_address + 1) & ADDRESS_MASK;
    flops->dma.store_mask = 0;
}

/* AO: turns one channel's sums into bytes. */
static void activate(struct flops *flops, struct geometry tile)
{
    const struct config *reg = &flops->reg;
    for (uint32_t pixel = 0; pixel < tile.rows * tile.columns; pixel++) {
        uint32_t sum = flops->ao.sum[pixel];
        int32_t value = (int32_t)sum;
        if (reg->opcode == OPCODE_AVERAGE)
            value = average_of(value, flops->mac.count[pixel]);
        else if (reg->opcode != OPCODE_MAXIMUM)
            value = rescale(sum + flops->ao.bias, (int32_t)flops->ao.multiplier,
                            signed_shift(flops->ao.shift));
        flops->dma.store_data[pixel] =
            clamp_output(value, (int8_t)reg->output_zero, (int8_t)reg->least, (int8_t)reg->most);
        if (is_output(flops, pixel / tile.columns, pixel % tile.columns))
            flops->dma.store_mask |= 1U << pixel;
    }
    flops->ao.valid = 0;
}

static struct scale addend_scale(const struct flops *flops)
{
    uint8_t line[MOST_CHANNELS];
    for (size_t i = 0; i < MOST_CHANNELS; i++)
        line[i] = (uint8_t)flops->wd.weight[i];
    return scale_from_line(line);
}

/* One MAC: the new value of its accumulator. */
static uint32_t combine(const struct flops *flops, uint32_t sum, int8_t operand, int8_t weight)
{
    int32_t value = operand - (int8_t)flops->reg.input_zero;
    switch (flops->reg.opcode) {
    case OPCODE_AVERAGE:
        return sum + (uint32_t)value;
    case OPCODE_MAXIMUM:
        return value > (int32_t)sum ? (uint32_t)value : sum;
    case OPCODE_ADD:
        return sum + rescale_addend(operand, addend_scale(flops));
    default:
        return sum + (uint32_t)(value * weight);
    }
}

/* MAC: takes in the operands and weights of the cycle before. */
static void accumulate(struct flops *flops, struct geometry tile)
{
    for (uint32_t mask = flops->mac.enable; mask; mask &= mask - 1) {
        uint32_t pixel = lowest_bit(mask);
        for (uint32_t channel = 0; channel < tile.channels; channel++) {
            uint32_t mac = pixel * tile.channels + channel;
            flops->mac.accumulator[mac] =
                combine(flops, flops->mac.accumulator[mac], (int8_t)flops->mac.operand[mac],
                        (int8_t)flops->wd.weight[channel]);
        }
        flops->mac.count[pixel] = (flops->mac.count[pixel] + 1) & COUNT_MASK;
    }
    flops->mac.enable = 0;
}

/* DMA: brings one word of a command into REG. */
static void fetch(struct accelerator *accelerator)
{
    struct flops *flops = &accelerator->flops;
    uint32_t index = flops->dma.command_address / COMMAND_SIZE, field = flops->tsu.field;
    if (flops->dma.command_address % COMMAND_SIZE)
        stop(accelerator, CRASH_MISALIGNED_FETCH);
    else if (index >= accelerator->network->commands.count)
        stop(accelerator, CRASH_BAD_FETCH);
    else if (field < CONFIG_WORDS)
        *flops_word(flops, config_register(field)->word) =
            config_word(&accelerator->network->commands.items[index], field);
    if (++flops->tsu.field < CONFIG_WORDS)
        return;
    flops->tsu.field = 0;
    flops->tsu.phase = PHASE_SETUP;
    flops->dma.command_address = (flops->dma.command_address + COMMAND_SIZE) & ADDRESS_MASK;
}

/* Where in the input a pixel of the tile finds the current tap. In the padding above or to the
 * left, the result wraps around, and so is too large as well. */
static uint32_t input_row(const struct flops *flops, uint32_t y)
{
    const struct config *reg = &flops->reg;
    return (reg->row + y) * reg->stride_y + flops->tsu.kernel_row * reg->dilation_y - reg->pad_top;
}

static uint32_t input_column(const struct flops *flops, uint32_t x)
{
    const struct config *reg = &flops->reg;
    return (flops->tsu.column + x) * reg->stride_x + flops->tsu.kernel_column * reg->dilation_x -
           reg->pad_left;
}

static void aim_reads(struct flops *flops)
{
    const struct config *reg = &flops->reg;
    uint32_t pixel = input_row(flops, 0) * reg->in_width + input_column(flops, 0);
    flops->dma.read_address = (reg->source + pixel * reg->in_depth) & ADDRESS_MASK;
}

/* Clears all but the command and the place in it, and moves on. */
static void end_tile(struct flops *flops, struct geometry tile)
{
    uint32_t column = flops->tsu.column, channel = flops->tsu.channel + tile.channels;
    if (channel >= flops->reg.out_depth) {
        channel = 0;
        column += tile.columns;
    }
    bool more = column < flops->reg.out_width;
    struct flops next = {.dma.command_address = flops->dma.command_address, .reg = flops->reg};
    next.tsu.phase = more ? PHASE_SETUP : PHASE_FETCH;
    next.tsu.column = more ? column : 0;
    next.tsu.channel = more ? channel : 0;
    *flops = next;
}

static void call_host(struct accelerator *accelerator)
{
    const struct config *reg = &accelerator->flops.reg;
    uint64_t rows = (uint64_t)reg->in_height * reg->in_width, size = rows * reg->in_depth;
    const uint8_t *record = readable(accelerator, reg->scales, SCALE_RECORD_SIZE);
    const uint8_t *input = readable(accelerator, reg->source, size);
    uint8_t *output = writable(accelerator, reg->destination, size);
    if (record && input && output && size)
        softmax_rows(input, output, rows, reg->in_depth, scale_from_record(record));
}

static void set_up(struct accelerator *accelerator, struct geometry tile)
{
    struct flops *flops = &accelerator->flops;
    const struct config *reg = &flops->reg;
    if (reg->opcode == OPCODE_STOP || reg->opcode > OPCODE_SOFTMAX) {
        stop(accelerator, reg->opcode == OPCODE_STOP ? ENDING_MASKED : CRASH_ILLEGAL_INSTRUCTION);
    } else if (reg->opcode == OPCODE_SOFTMAX) {
        call_host(accelerator);
        end_tile(flops, tile);
    } else {
        uint32_t channel = flops->tsu.channel,
                 pixel = reg->row * reg->out_width + flops->tsu.column;
        aim_reads(flops);
        flops->dma.write_address =
            (reg->destination + pixel * reg->out_depth + channel) & ADDRESS_MASK;
        flops->dma.scale_address = (reg->scales + channel * SCALE_RECORD_SIZE) & ADDRESS_MASK;
        flops->wd.address = (reg->weights + channel * config_taps(reg)) & ADDRESS_MASK;
        flops->tsu.phase = PHASE_FEED;
    }
}

/* A convolution gives one byte to all channels of a pixel; otherwise each has its own. */
static void load_operands(struct accelerator *accelerator, struct geometry tile, uint32_t y,
                          uint32_t x)
{
    struct flops *flops = &accelerator->flops;
    const struct config *reg = &flops->reg;
    uint32_t pixel = y * tile.columns + x, *operands = &flops->mac.operand[pixel * tile.channels];
    uint32_t address = flops->dma.read_address +
                       (y * reg->stride_y * reg->in_width + x * reg->stride_x) * reg->in_depth;
    if (reg->opcode == OPCODE_CONVOLVE) {
        uint32_t byte = load_byte(accelerator, address);
        for (uint32_t i = 0; i < tile.channels; i++)
            operands[i] = byte;
    } else {
        for (uint32_t i = 0; i < tile.channels && flops->tsu.channel + i < reg->out_depth; i++)
            operands[i] =
                load_byte(accelerator, address + (flops->tsu.channel + i) / (reg->repeat + 1));
    }
    flops->mac.enable |= 1U << pixel;
}

/* Counts up, or returns false and starts again. */
static bool advance(uint32_t *counter, uint32_t bound)
{
    *counter = *counter + 1 < bound ? *counter + 1 : 0;
    return *counter != 0;
}

/* DMA and WD latch the operands and weights of one tap, and TSU steps to the next. */
static void feed(struct accelerator *accelerator, struct geometry tile)
{
    struct flops *flops = &accelerator->flops;
    const struct config *reg = &flops->reg;
    for (uint32_t y = 0; y < tile.rows; y++)
        for (uint32_t x = 0; x < tile.columns; x++)
            if (is_output(flops, y, x) && input_row(flops, y) < reg->in_height &&
                input_column(flops, x) < reg->in_width)
                load_operands(accelerator, tile, y, x);
    if (!is_pooling(reg)) {
        for (uint32_t i = 0; i < tile.channels; i++)
            flops->wd.weight[i] = load_byte(accelerator, flops->wd.address + i);
        flops->wd.address = (flops->wd.address + tile.channels) & ADDRESS_MASK;
    }
    if (advance(&flops->tsu.depth, reg->kernel_depth))
        flops->dma.read_address = (flops->dma.read_address + reg->depth_stride) & ADDRESS_MASK;
    else if (advance(&flops->tsu.kernel_column, reg->kernel_width) ||
             advance(&flops->tsu.kernel_row, reg->kernel_height))
        aim_reads(flops);
    else
        flops->tsu.phase = PHASE_SETTLE;
}

static void load_scale(struct accelerator *accelerator)
{
    struct flops *flops = &accelerator->flops;
    const uint8_t *record = readable(accelerator, flops->dma.scale_address, SCALE_RECORD_SIZE);
    struct scale scale = record ? scale_from_record(record) : (struct scale){0};
    flops->ao.bias = (uint32_t)scale.bias;
    flops->ao.multiplier = (uint32_t)scale.multiplier;
    flops->ao.shift = (uint32_t)scale.shift & (uint32_t)low_bits(SHIFT_BITS);
    flops->dma.scale_address = (flops->dma.scale_address + SCALE_RECORD_SIZE) & ADDRESS_MASK;
}

/* AO latches the accumulators and the scale of one channel. */
static void drain(struct accelerator *accelerator, struct geometry tile)
{
    struct flops *flops = &accelerator->flops;
    uint32_t lane = flops->tsu.lane;
    if (lane < tile.channels && flops->tsu.channel + lane < flops->reg.out_depth) {
        for (uint32_t pixel = 0; pixel < tile.rows * tile.columns; pixel++)
            flops->ao.sum[pixel] = flops->mac.accumulator[pixel * tile.channels + lane];
        if (!is_pooling(&flops->reg))
            load_scale(accelerator);
        flops->ao.valid = 1;
    }
    if (!advance(&flops->tsu.lane, tile.channels + FLUSH_CYCLES))
        end_tile(flops, tile);
}

/* The last stage of the pipeline goes first, so each finds what was latched a cycle ago. */
void accelerator_step(struct accelerator *accelerator)
{
    struct flops *flops = &accelerator->flops;
    struct geometry tile = accelerator->network->geometry;
    if (flops->dma.store_mask)
        store(accelerator, tile);
    if (flops->ao.valid)
        activate(flops, tile);
    accumulate(flops, tile);
    switch (flops->tsu.phase) {
    case PHASE_FETCH:
        fetch(accelerator);
        break;
    case PHASE_SETUP:
        set_up(accelerator, tile);
        break;
    case PHASE_FEED:
        feed(accelerator, tile);
        break;
    case PHASE_SETTLE:
        flops->tsu.phase = PHASE_DRAIN;
        break;
    case PHASE_DRAIN:
        drain(accelerator, tile);
        break;
    default:
        stop(accelerator, CRASH_ILLEGAL_INSTRUCTION);
    }
    accelerator->cycle++;
}

bool accelerator_run(struct accelerator *accelerator, uint64_t cycle, const struct pulse *pulse)
{
    while (!accelerator->stopped && accelerator->cycle < cycle) {
        if (accelerator->cycle % CYCLES_A_BEAT == 0 && !pulse_beat(pulse))
            return false;
        accelerator_step(accelerator);
    }
    return true;
}

void accelerator_flip(struct accelerator *accelerator, const struct flip *flip)
{
    if (flip->in_memory)
        accelerator->memory[flip->index] ^= (uint8_t)(1U << flip->bit);
    else
        *flops_word(&accelerator->flops, flip->index) ^= 1U << flip->bit;
}
