/* The graph in a .tflite file: its tensors and its operators, checked to lie within the file. */
#ifndef UPSET_WORKER_MODELS_NPU_TFLITE_H
#define UPSET_WORKER_MODELS_NPU_TFLITE_H

#include "common/error.h"
#include "worker/models/npu/flatbuffer.h"
#include "worker/models/npu/shape.h"

/* The numbers are the schema's. */
enum tensor_type { TENSOR_FLOAT32 = 0, TENSOR_INT32 = 2, TENSOR_INT64 = 4, TENSOR_INT8 = 9 };

enum builtin {
    BUILTIN_ADD = 0,
    BUILTIN_AVERAGE_POOL_2D = 1,
    BUILTIN_CONV_2D = 3,
    BUILTIN_DEPTHWISE_CONV_2D = 4,
    BUILTIN_DEQUANTIZE = 6,
    BUILTIN_FULLY_CONNECTED = 9,
    BUILTIN_MAX_POOL_2D = 17,
    BUILTIN_RELU = 19,
    BUILTIN_RELU6 = 21,
    BUILTIN_RESHAPE = 22,
    BUILTIN_SOFTMAX = 25,
    BUILTIN_CUSTOM = 32,
    BUILTIN_PAD = 34,
    BUILTIN_MEAN = 40,
    BUILTIN_SQUEEZE = 43,
    BUILTIN_EXPAND_DIMS = 70,
    BUILTIN_QUANTIZE = 114,
};

enum activation { ACTIVATION_NONE, ACTIVATION_RELU, ACTIVATION_RELU_N1_TO_1, ACTIVATION_RELU6 };
enum padding { PADDING_SAME, PADDING_VALID };
enum { MOST_OPERANDS = 3 };

struct tensor {
    size_t index;
    enum tensor_type type;
    struct shape shape;
    struct span data;          /* empty unless it is a constant */
    struct span scales, zeros; /* of float32 and of int64 */
    bool sparse;
};

struct operation {
    enum builtin code;
    char name[48];
    const struct tensor *inputs[MOST_OPERANDS], *output; /* NULL where absent */
    struct flat_table options;
};

/* It points into the file and into itself, so it cannot be moved. */
struct tflite {
    struct flat_file file;
    struct tensor *tensors;
    struct operation *operations;
    size_t tensor_count, operation_count;
    const struct tensor *input, *output; /* the first of each, or NULL */
    size_t input_count, output_count;
};

/* The graph must be finished whether or not this succeeds. */
bool tflite_init(struct tflite *graph, struct span file, struct error *error);
void tflite_finish(struct tflite *graph);

/* For after options have been read. */
bool tflite_is_sound(const struct tflite *graph, struct error *error);

const char *tensor_type_name(enum tensor_type type);

/* A tensor with one scale has it for every channel. Without any, these are 0. */
float tensor_scale(const struct tensor *tensor, size_t channel);
int64_t tensor_zero(const struct tensor *tensor, size_t channel);

bool tflite_has_mark(struct span file);

#endif
