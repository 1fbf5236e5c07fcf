#include "worker/models/npu/lower.h"

#include <math.h>
#include <stdlib.h>

#include "common/word.h"

static bool has_room(const struct network *network, uint64_t size, struct error *error)
{
    return network->activations_size + network->constants.size + size <= ADDRESS_MASK ||
           bad_input(error, "the network needs more than the accelerator's %d MiB of memory",
                     (ADDRESS_MASK + 1) >> 20);
}

uint8_t *lowering_reserve(const struct lowering *lowering, uint64_t size, uint32_t *address)
{
    struct buffer *constants = &lowering->network->constants;
    if (!has_room(lowering->network, size, lowering->error))
        return NULL;
    *address = IN_CONSTANTS | (uint32_t)constants->size;
    void *zeros = allocate(size, 1);
    buffer_append(constants, zeros, size);
    free(zeros);
    return constants->bytes + constants->size - size;
}

static bool check_type(const struct tensor *tensor, enum tensor_type type, const char *role,
                       struct error *error)
{
    if (!tensor)
        return bad_input(error, "its %s is missing", role);
    if (tensor->type == TENSOR_FLOAT32 && type != TENSOR_FLOAT32)
        return bad_input(error,
                         "its %s is float32, so this is a float network; convert it with full "
                         "integer quantisation to int8",
                         role);
    if (tensor->type != type)
        return bad_input(error, "its %s is %s, not %s", role, tensor_type_name(tensor->type),
                         tensor_type_name(type));
    uint32_t count = shape_count(&tensor->shape);
    return (count && count <= ADDRESS_MASK) ||
           bad_input(error, "its %s has the shape %s, which is empty or too large", role,
                     shape_describe(&tensor->shape).text);
}

static bool check_quantised(const struct tensor *tensor, const char *role, struct error *error)
{
    if (!check_type(tensor, TENSOR_INT8, role, error))
        return false;
    float scale = tensor_scale(tensor, 0);
    int64_t zero = tensor_zero(tensor, 0);
    return (tensor->scales.size == 4 && isnormal(scale) && scale > 0 && zero == (int8_t)zero) ||
           bad_input(error, "its %s needs one positive scale and an int8 zero point", role);
}

bool lowering_constant(const struct lowering *lowering, const struct tensor *tensor,
                       enum tensor_type type, const char *role)
{
    if (!check_type(tensor, type, role, lowering->error))
        return false;
    if (!tensor->data.size || tensor->sparse)
        return bad_input(lowering->error, "its %s is not a dense constant", role);
    size_t size = type == TENSOR_INT8 ? 1 : type == TENSOR_INT32 ? 4 : 8;
    return tensor->data.size == shape_count(&tensor->shape) * size ||
           bad_input(lowering->error, "its %s is damaged: %zu bytes do not make the shape %s", role,
                     tensor->data.size, shape_describe(&tensor->shape).text);
}

static size_t broadcast_index(const struct shape *from, const struct shape *to, size_t index)
{
    size_t result = 0, stride = 1;
    for (unsigned i = 0; i < to->rank; i++) {
        result += index % shape_inner(to, i) % shape_inner(from, i) * stride;
        stride *= shape_inner(from, i);
        index /= shape_inner(to, i);
    }
    return result;
}

bool lowering_operand(const struct lowering *lowering, const struct tensor *tensor,
                      const struct shape *shape, uint32_t *address)
{
    if (!check_quantised(tensor, "input", lowering->error))
        return false;
    const struct port *port = &lowering->ports[tensor->index];
    for (unsigned i = 0; i < MOST_DIMENSIONS; i++) {
        uint32_t size = shape_inner(&tensor->shape, i);
        if (size != shape_inner(shape, i) && (size != 1 || port->size))
            return bad_input(lowering->error,
                             "its input has the shape %s, not %s; only constants are broadcast",
                             shape_describe(&tensor->shape).text, shape_describe(shape).text);
    }
    *address = port->address;
    if (port->size)
        return true;
    if (!tensor->data.size)
        return bad_input(lowering->error, "no earlier operator computes its input");
    size_t count = shape_count(shape);
    uint8_t *bytes = lowering_constant(lowering, tensor, TENSOR_INT8, "input")
                         ? lowering_reserve(lowering, count, address)
                         : NULL;
    for (size_t i = 0; bytes && i < count; i++)
        bytes[i] = tensor->data.bytes[broadcast_index(&tensor->shape, shape, i)];
    return bytes != NULL;
}

bool lowering_fits(const struct lowering *lowering)
{
    for (size_t field = 0; field < CONFIG_WORDS; field++) {
        const struct flop_register *about = config_register(field);
        uint32_t value = config_word(lowering->config, field),
                 most = (uint32_t)low_bits((unsigned)about->bits);
        if (about->bits != ADDRESS_BITS && value > most)
            return bad_input(lowering->error,
                             "it needs %u in the register %s, which holds at most %u", value,
                             about->name, most);
    }
    const struct config *config = lowering->config;
    return (uint64_t)config->kernel_height * config->kernel_width * config->kernel_depth <=
               ADDRESS_MASK ||
           bad_input(lowering->error, "its filter is too large");
}

static struct port port_of(const struct tensor *tensor, uint32_t address)
{
    return (struct port){tensor->shape,
                         address,
                         shape_count(&tensor->shape),
                         tensor_scale(tensor, 0),
                         (int32_t)tensor_zero(tensor, 0),
                         tensor->type == TENSOR_FLOAT32};
}

static bool add_activations(const struct lowering *lowering, const struct tensor *tensor)
{
    struct network *network = lowering->network;
    struct port port = port_of(tensor, network->activations_size);
    if (!has_room(network, port.size, lowering->error))
        return false;
    lowering->ports[tensor->index] = port;
    network->activations_size += port.size;
    return true;
}

/* Dimensions before the last two all count as rows. */
static uint32_t height_of(const struct shape *shape)
{
    return shape_count(shape) / shape_inner(shape, 0) / shape_inner(shape, 1);
}

static struct config plain_config(const struct tensor *input, const struct tensor *output)
{
    return (struct config){
        .in_height = height_of(&input->shape),
        .in_width = shape_inner(&input->shape, 1),
        .in_depth = shape_inner(&input->shape, 0),
        .out_height = height_of(&output->shape),
        .out_width = shape_inner(&output->shape, 1),
        .out_depth = shape_inner(&output->shape, 0),
        .kernel_height = 1,
        .kernel_width = 1,
        .kernel_depth = 1,
        .stride_y = 1,
        .stride_x = 1,
        .dilation_y = 1,
        .dilation_x = 1,
        .input_zero = (uint8_t)tensor_zero(input, 0),
        .output_zero = (uint8_t)tensor_zero(output, 0),
        .least = (uint8_t)INT8_MIN,
        .most = INT8_MAX,
    };
}

static bool add_layer(struct lowering *lowering, size_t number)
{
    struct network *network = lowering->network;
    const struct tensor *input = lowering->input, *output = lowering->output;
    if (!check_quantised(input, "input", lowering->error) ||
        !check_quantised(output, "output", lowering->error))
        return false;
    struct layer *layer = lowering->layer = LIST_ADD(network->layers);
    *layer = (struct layer){
        .name = format_text("%zu %s", number, lowering->operation->name),
        .config = plain_config(input, output),
        .output_size = shape_count(&output->shape),
        .constants = IN_CONSTANTS | (uint32_t)network->constants.size,
    };
    lowering->config = &layer->config;
    layer->config.destination = network->activations_size;
    bool adds = lowering->operation->code == BUILTIN_ADD;
    if (!lowering_operand(lowering, input, adds ? &output->shape : &input->shape,
                          &layer->config.source) ||
        !lowering_of(lowering->operation->code)(lowering) || !lowering_fits(lowering))
        return false;
    layer->constants_end = IN_CONSTANTS | (uint32_t)network->constants.size;
    return add_activations(lowering, output);
}

static bool only_reshapes(enum builtin code)
{
    return code == BUILTIN_RESHAPE || code == BUILTIN_SQUEEZE || code == BUILTIN_EXPAND_DIMS;
}

/* The host quantises the network's input before the accelerator starts. */
static bool quantise_input(const struct lowering *lowering, const struct port *from)
{
    struct port *input = &lowering->network->input;
    if (!check_quantised(lowering->output, "output", lowering->error))
        return false;
    if (from->address != input->address || input->scale > 0)
        return bad_input(lowering->error, "only the network's input can be quantised from float32");
    input->scale = tensor_scale(lowering->output, 0);
    input->zero = (int32_t)tensor_zero(lowering->output, 0);
    return true;
}

/* For operators that leave the bytes in memory as they are. */
static bool add_alias(const struct lowering *lowering)
{
    const struct tensor *input = lowering->input, *output = lowering->output;
    enum builtin code = lowering->operation->code;
    const struct port *from = &lowering->ports[input->index];
    if (!from->size)
        return bad_input(lowering->error, "no earlier operator computes its input%s",
                         code == BUILTIN_DEQUANTIZE ? ", as in a float network; convert it to int8"
                                                    : "");
    bool ok = code == BUILTIN_QUANTIZE ? quantise_input(lowering, from)
              : code == BUILTIN_DEQUANTIZE
                  ? check_quantised(input, "input", lowering->error) &&
                        check_type(output, TENSOR_FLOAT32, "output", lowering->error)
                  : check_type(output, input->type, "output", lowering->error);
    if (!ok)
        return false;
    struct port port = port_of(output, from->address);
    if (port.size != from->size)
        return bad_input(lowering->error, "the shape %s cannot become %s",
                         shape_describe(&input->shape).text, shape_describe(&output->shape).text);
    if (port.is_float || !(port.scale > 0)) {
        port.scale = from->scale;
        port.zero = from->zero;
    }
    lowering->ports[output->index] = port;
    return true;
}

static bool lower_operation(struct lowering lowering, const struct operation *operation,
                            size_t number)
{
    lowering.operation = operation;
    lowering.input = operation->inputs[0];
    lowering.output = operation->output;
    enum builtin code = operation->code;
    bool ok = false;
    if (!lowering.input || !lowering.output || lowering.ports[lowering.output->index].size)
        ok = bad_input(lowering.error, "it lacks an input or an output of its own");
    else if (only_reshapes(code) || code == BUILTIN_DEQUANTIZE ||
             (code == BUILTIN_QUANTIZE && lowering.input->type == TENSOR_FLOAT32))
        ok = add_alias(&lowering);
    else
        ok = add_layer(&lowering, number);
    if (!ok)
        error_prefix(lowering.error, "operator %zu (%s)", number, operation->name);
    return ok;
}

static bool check_graph(const struct tflite *graph, struct error *error)
{
    for (size_t i = 0; i < graph->operation_count; i++) {
        enum builtin code = graph->operations[i].code;
        if (!lowering_of(code) && !only_reshapes(code) && code != BUILTIN_DEQUANTIZE)
            return bad_input(error,
                             "operator %zu (%s) is not supported; the accelerator has CONV_2D, "
                             "DEPTHWISE_CONV_2D, FULLY_CONNECTED, ADD, AVERAGE_POOL_2D, "
                             "MAX_POOL_2D, MEAN, PAD, RELU, RELU6, RESHAPE and SOFTMAX",
                             i, graph->operations[i].name);
    }
    if (graph->input_count != 1 || graph->output_count != 1 || !graph->input || !graph->output)
        return bad_input(error, "it has %zu input(s) and %zu output(s), and needs one of each",
                         graph->input_count, graph->output_count);
    return graph->input->type == TENSOR_FLOAT32
               ? check_type(graph->input, TENSOR_FLOAT32, "input", error)
               : check_quantised(graph->input, "input", error);
}

static bool lower_operations(const struct lowering *lowering, const struct tflite *graph)
{
    struct network *network = lowering->network;
    if (!add_activations(lowering, graph->input))
        return false;
    network->input = lowering->ports[graph->input->index];
    if (network->input.is_float)
        network->input.scale = 0;
    for (size_t i = 0; i < graph->operation_count; i++)
        if (!lower_operation(*lowering, &graph->operations[i], i))
            return false;
    network->output = lowering->ports[graph->output->index];
    return (network->output.size && network->output.address != network->input.address) ||
           bad_input(lowering->error, "no operator computes its output");
}

bool lower_graph(struct network *network, struct span file, struct error *error)
{
    struct tflite graph;
    bool ok = tflite_init(&graph, file, error) && check_graph(&graph, error);
    if (ok) {
        struct port *ports = allocate(graph.tensor_count, sizeof *ports);
        ok = lower_operations(&(struct lowering){network, .ports = ports, .error = error}, &graph);
        ok = tflite_is_sound(&graph, error) && ok;
        free(ports);
    }
    tflite_finish(&graph);
    return ok;
}
