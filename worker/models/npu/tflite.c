#include "worker/models/npu/tflite.h"

#include <stdio.h>
#include <stdlib.h>

#include "common/alloc.h"

/* In the order of their codes. */
static const char builtin_names[] =
    "ADD AVERAGE_POOL_2D CONCATENATION CONV_2D DEPTHWISE_CONV_2D DEPTH_TO_SPACE DEQUANTIZE "
    "EMBEDDING_LOOKUP FLOOR FULLY_CONNECTED HASHTABLE_LOOKUP L2_NORMALIZATION L2_POOL_2D "
    "LOCAL_RESPONSE_NORMALIZATION LOGISTIC LSH_PROJECTION LSTM MAX_POOL_2D MUL RELU RELU_N1_TO_1 "
    "RELU6 RESHAPE RESIZE_BILINEAR RNN SOFTMAX SPACE_TO_DEPTH SVDF TANH CONCAT_EMBEDDINGS "
    "SKIP_GRAM CALL CUSTOM EMBEDDING_LOOKUP_SPARSE PAD UNIDIRECTIONAL_SEQUENCE_RNN GATHER "
    "BATCH_TO_SPACE_ND SPACE_TO_BATCH_ND TRANSPOSE MEAN SUB DIV SQUEEZE "
    "UNIDIRECTIONAL_SEQUENCE_LSTM STRIDED_SLICE BIDIRECTIONAL_SEQUENCE_RNN EXP TOPK_V2 SPLIT "
    "LOG_SOFTMAX DELEGATE BIDIRECTIONAL_SEQUENCE_LSTM CAST PRELU MAXIMUM ARG_MAX MINIMUM LESS "
    "NEG PADV2 GREATER GREATER_EQUAL LESS_EQUAL SELECT SLICE SIN TRANSPOSE_CONV SPARSE_TO_DENSE "
    "TILE EXPAND_DIMS EQUAL NOT_EQUAL LOG SUM SQRT RSQRT SHAPE POW ARG_MIN FAKE_QUANT "
    "REDUCE_PROD REDUCE_MAX PACK LOGICAL_OR ONE_HOT LOGICAL_AND LOGICAL_NOT UNPACK REDUCE_MIN "
    "FLOOR_DIV REDUCE_ANY SQUARE ZEROS_LIKE FILL FLOOR_MOD RANGE RESIZE_NEAREST_NEIGHBOR "
    "LEAKY_RELU SQUARED_DIFFERENCE MIRROR_PAD ABS SPLIT_V UNIQUE CEIL REVERSE_V2 ADD_N GATHER_ND "
    "COS WHERE RANK ELU REVERSE_SEQUENCE MATRIX_DIAG QUANTIZE MATRIX_SET_DIAG ROUND HARD_SWISH "
    "IF WHILE NON_MAX_SUPPRESSION_V4 NON_MAX_SUPPRESSION_V5 SCATTER_ND SELECT_V2 DENSIFY "
    "SEGMENT_SUM BATCH_MATMUL PLACEHOLDER_FOR_GREATER_OP_CODES CUMSUM CALL_ONCE BROADCAST_TO "
    "RFFT2D CONV_3D IMAG REAL COMPLEX_ABS HASHTABLE HASHTABLE_FIND HASHTABLE_IMPORT "
    "HASHTABLE_SIZE REDUCE_ALL CONV_3D_TRANSPOSE VAR_HANDLE READ_VARIABLE ASSIGN_VARIABLE "
    "BROADCAST_ARGS RANDOM_STANDARD_NORMAL BUCKETIZE RANDOM_UNIFORM MULTINOMIAL GELU "
    "DYNAMIC_UPDATE_SLICE RELU_0_TO_1 UNSORTED_SEGMENT_PROD UNSORTED_SEGMENT_MAX "
    "UNSORTED_SEGMENT_SUM ATAN2 UNSORTED_SEGMENT_MIN SIGN BITCAST BITWISE_XOR RIGHT_SHIFT ";

/* The fields of the schema's tables. */
enum { MODEL_VERSION, MODEL_CODES, MODEL_GRAPHS, MODEL_BUFFERS = 4 };
enum { GRAPH_TENSORS, GRAPH_INPUTS, GRAPH_OUTPUTS, GRAPH_OPERATORS };
enum { FIELD_SHAPE, FIELD_TYPE, FIELD_BUFFER, FIELD_QUANTIZATION = 4, FIELD_SPARSITY = 6 };
enum { QUANTIZATION_SCALES = 2, QUANTIZATION_ZEROS };
enum { OPERATOR_CODE, OPERATOR_INPUTS, OPERATOR_OUTPUTS, OPERATOR_OPTIONS = 4 };
enum { CODE_OLD, CODE_CUSTOM, CODE_NEW = 3 };
enum { BUFFER_DATA, BUFFER_OFFSET, BUFFER_SIZE };

enum { SCHEMA_VERSION = 3, MOST_TABLES = 1 << 16 };

const char *tensor_type_name(enum tensor_type type)
{
    static const char *const names[] = {
        "float32", "float16",   "int32",  "uint8",   "int64",      "string", "bool",
        "int16",   "complex64", "int8",   "float64", "complex128", "uint64", "resource",
        "variant", "uint32",    "uint16", "int4",    "bfloat16",
    };
    return (size_t)type < COUNT_OF(names) ? names[type] : "of an unknown type";
}

float tensor_scale(const struct tensor *tensor, size_t channel)
{
    size_t count = tensor->scales.size / 4;
    return count ? float_of_bits((uint32_t)integer_at(tensor->scales, channel % count)) : 0;
}

int64_t tensor_zero(const struct tensor *tensor, size_t channel)
{
    size_t count = tensor->zeros.size / 8;
    return count ? (int64_t)load_le(tensor->zeros.bytes + 8 * (channel % count), 8) : 0;
}

/* Large models keep their data after the FlatBuffer. */
static struct span read_buffer(struct flat_table buffer)
{
    struct span file = buffer.file->content;
    uint64_t offset = flat_number(buffer, BUFFER_OFFSET, 8, 0),
             size = flat_number(buffer, BUFFER_SIZE, 8, 0);
    if (offset > 1 && offset <= file.size && size <= file.size - offset)
        return (struct span){file.bytes + offset, (size_t)size};
    buffer.file->damaged = buffer.file->damaged || offset > 1;
    return flat_vector(buffer, BUFFER_DATA, 1);
}

static bool read_tensor(struct tensor *tensor, struct flat_table model, struct flat_table table,
                        struct error *error)
{
    struct span sizes = flat_vector(table, FIELD_SHAPE, 4);
    struct flat_table quantization = flat_child(table, FIELD_QUANTIZATION);
    size_t buffer = (size_t)flat_number(table, FIELD_BUFFER, 4, 0);
    tensor->type = (enum tensor_type)flat_number(table, FIELD_TYPE, 1, 0);
    tensor->scales = flat_vector(quantization, QUANTIZATION_SCALES, 4);
    tensor->zeros = flat_vector(quantization, QUANTIZATION_ZEROS, 8);
    tensor->sparse = flat_child(table, FIELD_SPARSITY).at != 0;
    if (buffer)
        tensor->data = read_buffer(flat_element(model, MODEL_BUFFERS, buffer));
    if (sizes.size / 4 > MOST_DIMENSIONS)
        return bad_input(error, "tensor %zu has %zu dimensions, and the limit is %d", tensor->index,
                         sizes.size / 4, MOST_DIMENSIONS);
    for (size_t i = 0; i < sizes.size / 4; i++)
        tensor->shape.sizes[tensor->shape.rank++] = (uint32_t)integer_at(sizes, i);
    return true;
}

static const struct tensor *find_tensor(struct tflite *graph, struct span list, size_t position)
{
    int32_t index = position < list.size / 4 ? integer_at(list, position) : -1;
    if (index >= 0 && (size_t)index < graph->tensor_count)
        return &graph->tensors[index];
    graph->file.damaged = graph->file.damaged || index != -1;
    return NULL;
}

static void name_operation(struct operation *operation, struct span custom)
{
    const char *name = builtin_names;
    for (unsigned i = 0; *name && i < operation->code; i++)
        name += strcspn(name, " ") + 1;
    size_t room = sizeof operation->name;
    if (operation->code == BUILTIN_CUSTOM)
        snprintf(operation->name, room, "CUSTOM %.*s",
                 (int)(custom.size < room ? custom.size : room), (const char *)custom.bytes);
    else if (*name)
        snprintf(operation->name, room, "%.*s", (int)strcspn(name, " "), name);
    else
        snprintf(operation->name, room, "code %u", operation->code);
}

static void read_operation(struct tflite *graph, struct operation *operation,
                           struct flat_table model, struct flat_table table)
{
    struct flat_table code =
        flat_element(model, MODEL_CODES, (size_t)flat_number(table, OPERATOR_CODE, 4, 0));
    /* Old files fill in only the first field, and new ones cap it at 127. */
    uint64_t old = flat_number(code, CODE_OLD, 1, 0), new = flat_number(code, CODE_NEW, 4, 0);
    operation->code = (enum builtin)(old > new ? old : new);
    name_operation(operation, flat_vector(code, CODE_CUSTOM, 1));
    for (size_t i = 0; i < MOST_OPERANDS; i++)
        operation->inputs[i] = find_tensor(graph, flat_vector(table, OPERATOR_INPUTS, 4), i);
    operation->output = find_tensor(graph, flat_vector(table, OPERATOR_OUTPUTS, 4), 0);
    operation->options = flat_child(table, OPERATOR_OPTIONS);
}

bool tflite_is_sound(const struct tflite *graph, struct error *error)
{
    return !graph->file.damaged ||
           bad_input(error, "it is damaged or cut short: it refers to something that is not in it");
}

static bool read_graph(struct tflite *graph, struct flat_table model, struct error *error)
{
    struct flat_table main = flat_element(model, MODEL_GRAPHS, 0);
    graph->tensor_count = flat_count(main, GRAPH_TENSORS);
    graph->operation_count = flat_count(main, GRAPH_OPERATORS);
    if (graph->tensor_count > MOST_TABLES || graph->operation_count > MOST_TABLES)
        return bad_input(error, "it has more than %d tensors or operators", MOST_TABLES);
    graph->tensors = allocate(graph->tensor_count, sizeof *graph->tensors);
    graph->operations = allocate(graph->operation_count, sizeof *graph->operations);
    for (size_t i = 0; i < graph->tensor_count; i++) {
        graph->tensors[i].index = i;
        if (!read_tensor(&graph->tensors[i], model, flat_element(main, GRAPH_TENSORS, i), error))
            return false;
    }
    for (size_t i = 0; i < graph->operation_count; i++)
        read_operation(graph, &graph->operations[i], model, flat_element(main, GRAPH_OPERATORS, i));
    graph->input_count = flat_count(main, GRAPH_INPUTS);
    graph->output_count = flat_count(main, GRAPH_OUTPUTS);
    graph->input = find_tensor(graph, flat_vector(main, GRAPH_INPUTS, 4), 0);
    graph->output = find_tensor(graph, flat_vector(main, GRAPH_OUTPUTS, 4), 0);
    return true;
}

bool tflite_has_mark(struct span file)
{
    return file.size >= 8 && memcmp(file.bytes + 4, "TFL3", 4) == 0;
}

bool tflite_init(struct tflite *graph, struct span file, struct error *error)
{
    *graph = (struct tflite){.file = {file}};
    if (!tflite_has_mark(file))
        return bad_input(error, "it is not a .tflite file: it lacks the mark TFL3");
    struct flat_table model = flat_root(&graph->file);
    unsigned version = (unsigned)flat_number(model, MODEL_VERSION, 4, 0);
    bool ok = version == SCHEMA_VERSION
                  ? read_graph(graph, model, error)
                  : bad_input(error, "it has version %u of the schema, not 3", version);
    return tflite_is_sound(graph, error) && ok;
}

void tflite_finish(struct tflite *graph)
{
    free(graph->tensors);
    free(graph->operations);
}
