/* Writes .tflite files, for the example network and for tests. */
#ifndef UPSET_CAMPAIGNS_STRIPES_BUILDER_H
#define UPSET_CAMPAIGNS_STRIPES_BUILDER_H

#include "common/alloc.h"
#include "worker/models/npu/tflite.h"

/* Tensors are numbered from 1, so that 0 is none. */
struct blueprint {
    enum builtin code;
    int32_t inputs[MOST_OPERANDS];
    uint32_t options[7]; /* in the order of the schema's fields */
};

/* A FlatBuffer grows from its end, so things are known by their distance from there. */
typedef LIST(uint32_t) distances;

/* Zero is the empty network. */
struct builder {
    struct buffer reversed;
    distances tensors, buffers, operators, codes;
    bool old_codes; /* leaves out the newer field for an operator's code */
};

/* `data` is in the host's byte order. `scales` may be NULL; several are along the channels. */
int32_t builder_constant(struct builder *builder, enum tensor_type type, struct shape shape,
                         const void *data, const float *scales, size_t scale_count);
int32_t builder_variable(struct builder *builder, enum tensor_type type, struct shape shape,
                         float scale, int zero);

/* Returns the output. */
int32_t builder_operator(struct builder *builder, struct blueprint blueprint, int32_t output);

/* Writes the file, and releases the builder. */
void builder_finish(struct builder *builder, int32_t input, int32_t output, struct buffer *file);

uint32_t bits_of_float(float value);

#endif
