/* A network compiled for the accelerator: its layers, their commands, and the memory's layout.
 * Activations come first in memory, in the order in which they are written, and then constants. */
#ifndef UPSET_WORKER_MODELS_NPU_NETWORK_H
#define UPSET_WORKER_MODELS_NPU_NETWORK_H

#include "common/alloc.h"
#include "common/bytes.h"
#include "common/error.h"
#include "worker/models/npu/flops.h"
#include "worker/models/npu/shape.h"

/* After the last channel of a tile, so many cycles empty the pipeline. */
enum { FLUSH_CYCLES = 2 };

struct layer {
    char *name;           /* such as "3 CONV_2D": the operator's number in the file, and its kind */
    struct config config; /* of its first command */
    uint32_t addend;      /* the address of an ADD's second operand */
    uint32_t output_size;
    uint32_t constants, constants_end; /* what it reads beside activations */

    /* A stripe is a command: its fetch, and then its tiles, channel groups within columns. */
    uint32_t stripes, columns, groups, first_command;
    uint64_t first_cycle, tile_cycles, stripe_cycles;
};

/* The network's input or output, which is int8 in memory. */
struct port {
    struct shape shape;
    uint32_t address, size;
    float scale;
    int32_t zero;
    bool is_float; /* in the file, by way of QUANTIZE or DEQUANTIZE */
};

struct network {
    struct geometry geometry;
    LIST(struct layer) layers;
    LIST(struct config) commands;
    struct buffer constants;
    uint32_t activations_size, memory_size;
    struct port input, output;
    uint64_t cycles; /* of one inference */
};

/* Fills a zeroed network, which must be finished whether or not this succeeds. */
bool network_init(struct network *network, struct span file, struct geometry geometry,
                  struct error *error);
void network_finish(struct network *network);

/* The memory as an inference finds it. */
void network_reset_memory(const struct network *network, const uint8_t *input, uint8_t *memory);

/* The cycles after the last layer count as its own. */
const struct layer *network_layer_at(const struct network *network, uint64_t cycle);

#endif
