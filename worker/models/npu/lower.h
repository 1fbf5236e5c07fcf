/* Lowering: from the operators of a .tflite file to layers and their constants. lower.c walks the
 * graph and hands out memory; operators.c knows each operator. */
#ifndef UPSET_WORKER_MODELS_NPU_LOWER_H
#define UPSET_WORKER_MODELS_NPU_LOWER_H

#include "worker/models/npu/network.h"
#include "worker/models/npu/tflite.h"

/* Marks an address as counted from the first constant, whose place is not yet known. */
enum { IN_CONSTANTS = 1 << 30 };

/* Leaves the layers to be placed and scheduled. */
bool lower_graph(struct network *network, struct span file, struct error *error);

/* One operator on its way to being a layer. Its first input and its output are sound int8 tensors,
 * and the layer is filled in as far as they tell: as a 1 x 1 window with no activation. */
struct lowering {
    struct network *network;
    const struct operation *operation;
    const struct tensor *input, *output;
    struct layer *layer;
    struct config *config;
    struct port *ports; /* by tensor; the size is 0 until it is computed */
    struct error *error;
};

typedef bool lower_function(const struct lowering *lowering);

/* NULL unless the operator becomes a layer. */
lower_function *lowering_of(enum builtin code);

/* Zeroed constants, to be filled before the next call; NULL, with a message, if there is no room.
 */
uint8_t *lowering_reserve(const struct lowering *lowering, uint64_t size, uint32_t *address);

/* Where an int8 tensor lies. A constant is put there, repeated until it has the given shape. */
bool lowering_operand(const struct lowering *lowering, const struct tensor *tensor,
                      const struct shape *shape, uint32_t *address);

/* Whether the tensor is there, and is a constant of this type with all of its data. */
bool lowering_constant(const struct lowering *lowering, const struct tensor *tensor,
                       enum tensor_type type, const char *role);

/* Whether every value of the layer so far fits its register. */
bool lowering_fits(const struct lowering *lowering);

#endif
