/* The accelerator's flip-flops: all the state that it has beside its memory. docs/npu.md says what
 * each register does. Every register is kept in a uint32_t, whose upper bits stay zero. */
#ifndef UPSET_WORKER_MODELS_NPU_FLOPS_H
#define UPSET_WORKER_MODELS_NPU_FLOPS_H

#include <stddef.h>
#include <stdint.h>

enum { MOST_PIXELS = 16, MOST_CHANNELS = 16, MOST_MACS = MOST_PIXELS * MOST_CHANNELS };
enum { ADDRESS_BITS = 26, ADDRESS_MASK = (1 << ADDRESS_BITS) - 1 };
enum { COUNT_BITS = 20, COUNT_MASK = (1 << COUNT_BITS) - 1 };

/* The MAC array works on a tile of the output: so many rows, columns and channels. */
struct geometry {
    uint32_t rows, columns, channels;
};

/* All zero if there is no array of that size. */
struct geometry geometry_of(uint64_t macs);

enum opcode {
    OPCODE_STOP,
    OPCODE_CONVOLVE,
    OPCODE_DEPTHWISE,
    OPCODE_AVERAGE,
    OPCODE_MAXIMUM,
    OPCODE_ADD,
    OPCODE_SOFTMAX,
};

enum phase { PHASE_FETCH, PHASE_SETUP, PHASE_FEED, PHASE_SETTLE, PHASE_DRAIN };

/* The block REG, and also the words of a command. A command computes one row of tiles. */
struct config {
    uint32_t opcode;
    uint32_t source, depth_stride, destination, weights, scales;
    uint32_t in_height, in_width, in_depth, out_height, out_width, out_depth, row;
    uint32_t kernel_height, kernel_width, kernel_depth;
    uint32_t stride_y, stride_x, dilation_y, dilation_x, pad_top, pad_left, repeat;
    uint32_t input_zero, output_zero, least, most;
};

enum { CONFIG_WORDS = sizeof(struct config) / sizeof(uint32_t), COMMAND_SIZE = 128 };

struct flops {
    struct {
        uint32_t command_address, read_address, scale_address, write_address;
        uint32_t store_mask, store_data[MOST_PIXELS];
    } dma;
    struct {
        uint32_t phase, field, column, channel, kernel_row, kernel_column, depth, lane;
    } tsu;
    struct config reg;
    struct {
        uint32_t address, weight[MOST_CHANNELS];
    } wd;
    struct {
        uint32_t enable, operand[MOST_MACS], accumulator[MOST_MACS], count[MOST_PIXELS];
    } mac;
    struct {
        uint32_t valid, sum[MOST_PIXELS], bias, multiplier, shift;
    } ao;
};

enum npu_block { BLOCK_DMA, BLOCK_TSU, BLOCK_REG, BLOCK_WD, BLOCK_MAC, BLOCK_AO, BLOCK_COUNT };
extern const char *const npu_block_names[BLOCK_COUNT];

/* Sizes that depend on the geometry. */
enum { PER_PIXEL = -1, PER_CHANNEL = -2, PER_MAC = -3 };

struct flop_register {
    enum npu_block block;
    const char *name;
    size_t word; /* where it starts in struct flops */
    int bits, copies;
};

/* Block by block. It ends with an entry without a name. */
extern const struct flop_register flop_registers[];

/* A register's `bits` or `copies` as a number. */
uint32_t geometry_resolve(struct geometry geometry, int size);

/* The register that a word of a command is loaded into. */
const struct flop_register *config_register(size_t field);

static inline uint32_t *flops_word(struct flops *flops, size_t word)
{
    return (uint32_t *)((char *)flops + word * sizeof(uint32_t));
}

static inline uint32_t config_word(const struct config *config, size_t field)
{
    return *(const uint32_t *)((const char *)config + field * sizeof(uint32_t));
}

static inline uint32_t config_taps(const struct config *config)
{
    return config->kernel_height * config->kernel_width * config->kernel_depth;
}

#endif
