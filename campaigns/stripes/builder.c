#include "campaigns/stripes/builder.h"

#include <stdlib.h>

enum { ALIGNMENT = 16, LAST_OLD_CODE = 127 };

/* Every field takes 4 bytes. Smaller numbers read right because they are little-endian. */
struct field {
    enum { ABSENT, NUMBER, REFERENCE } kind;
    uint32_t value;
};

uint32_t bits_of_float(float value)
{
    uint32_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static uint32_t prepend(struct builder *builder, unsigned size, uint64_t value)
{
    while (size--)
        buffer_put(&builder->reversed, 1, value >> 8 * size);
    return (uint32_t)builder->reversed.size;
}

static void prepend_reference(struct builder *builder, uint32_t distance)
{
    prepend(builder, 4, builder->reversed.size + 4 - distance);
}

/* So that what follows the next `size` bytes is aligned. */
static void align(struct builder *builder, size_t size)
{
    while ((builder->reversed.size + size) % ALIGNMENT)
        prepend(builder, 1, 0);
}

/* Of bytes, or of 32-bit numbers. */
static struct field add_vector(struct builder *builder, const void *items, size_t count,
                               unsigned size, size_t length)
{
    align(builder, count * size);
    while (count--) {
        uint32_t word = ((const uint8_t *)items)[count * size];
        if (size == 4)
            memcpy(&word, (const uint8_t *)items + count * size, size);
        prepend(builder, size, word);
    }
    return (struct field){REFERENCE, prepend(builder, 4, length)};
}

static struct field add_words(struct builder *builder, const void *items, size_t count)
{
    return add_vector(builder, items, count, 4, count);
}

/* Releases the list. */
static struct field add_tables(struct builder *builder, distances *tables)
{
    for (size_t i = tables->count; i--;)
        prepend_reference(builder, tables->items[i]);
    free(tables->items);
    return (struct field){REFERENCE, prepend(builder, 4, tables->count)};
}

static uint32_t add_table(struct builder *builder, const struct field *fields, size_t count)
{
    for (size_t i = count; i--;)
        if (fields[i].kind == REFERENCE)
            prepend_reference(builder, fields[i].value);
        else
            prepend(builder, 4, fields[i].value);
    size_t entries = count + count % 2, directory_size = 4 + 2 * entries;
    uint32_t table = prepend(builder, 4, directory_size);
    for (size_t i = entries; i--;)
        prepend(builder, 2, i < count && fields[i].kind != ABSENT ? 4 + 4 * i : 0);
    prepend(builder, 2, 4 + 4 * count);
    prepend(builder, 2, directory_size);
    return table;
}

static uint32_t add_buffer(struct builder *builder, struct field data)
{
    if (!builder->buffers.count)
        *LIST_ADD(builder->buffers) = add_table(builder, NULL, 0);
    if (data.kind == ABSENT)
        return 0;
    *LIST_ADD(builder->buffers) = add_table(builder, &data, 1);
    return (uint32_t)builder->buffers.count - 1;
}

static int32_t add_tensor(struct builder *builder, enum tensor_type type, struct shape shape,
                          struct field data, const float *scales, size_t count, int zero)
{
    int32_t *zeros = allocate(2 * count, sizeof *zeros);
    for (size_t i = 0; i < count; i++) {
        zeros[2 * i] = zero;
        zeros[2 * i + 1] = zero < 0 ? -1 : 0;
    }
    struct field quantization[7] = {0}, tensor[5] = {[1] = {NUMBER, type}};
    quantization[2] = add_words(builder, scales, count);
    quantization[3] = add_vector(builder, zeros, 2 * count, 4, count);
    quantization[6] = (struct field){NUMBER, count > 1 && shape.sizes[0] == 1 ? shape.rank - 1 : 0};
    free(zeros);
    tensor[0] = add_words(builder, shape.sizes, shape.rank);
    tensor[2] = (struct field){NUMBER, add_buffer(builder, data)};
    tensor[4] = (struct field){REFERENCE, add_table(builder, quantization, COUNT_OF(quantization))};
    *LIST_ADD(builder->tensors) = add_table(builder, tensor, COUNT_OF(tensor));
    return (int32_t)builder->tensors.count;
}

int32_t builder_constant(struct builder *builder, enum tensor_type type, struct shape shape,
                         const void *data, const float *scales, size_t scale_count)
{
    size_t count = shape_count(&shape);
    unsigned size = type == TENSOR_INT8 ? 1 : 4;
    return add_tensor(builder, type, shape, add_vector(builder, data, count, size, count * size),
                      scales, scale_count, 0);
}

int32_t builder_variable(struct builder *builder, enum tensor_type type, struct shape shape,
                         float scale, int zero)
{
    return add_tensor(builder, type, shape, (struct field){ABSENT}, &scale, scale > 0, zero);
}

/* Its number in the schema's union of options; 0 for none. */
static uint32_t options_type(enum builtin code)
{
    static const uint8_t types[] = {
        [BUILTIN_CONV_2D] = 1,
        [BUILTIN_DEPTHWISE_CONV_2D] = 2,
        [BUILTIN_AVERAGE_POOL_2D] = 5,
        [BUILTIN_MAX_POOL_2D] = 5,
        [BUILTIN_FULLY_CONNECTED] = 8,
        [BUILTIN_SOFTMAX] = 9,
        [BUILTIN_ADD] = 11,
        [BUILTIN_MEAN] = 27,
    };
    return (size_t)code < COUNT_OF(types) ? types[code] : 0;
}

int32_t builder_operator(struct builder *builder, struct blueprint blueprint, int32_t output)
{
    struct field code[4] = {
        {NUMBER, (int)blueprint.code < LAST_OLD_CODE ? blueprint.code : LAST_OLD_CODE},
        [3] = {builder->old_codes ? ABSENT : NUMBER, blueprint.code}};
    struct field options[COUNT_OF(blueprint.options)];
    for (size_t i = 0; i < COUNT_OF(options); i++)
        options[i] = (struct field){blueprint.options[i] ? NUMBER : ABSENT, blueprint.options[i]};
    size_t count = 0;
    for (; count < MOST_OPERANDS && blueprint.inputs[count]; count++)
        blueprint.inputs[count]--;
    struct field fields[5] = {
        {NUMBER, (uint32_t)builder->codes.count}, [3] = {NUMBER, options_type(blueprint.code)}};
    fields[1] = add_words(builder, blueprint.inputs, count);
    fields[2] = add_words(builder, &(int32_t){output - 1}, 1);
    if (fields[3].value)
        fields[4] = (struct field){REFERENCE, add_table(builder, options, COUNT_OF(options))};
    *LIST_ADD(builder->codes) = add_table(builder, code, COUNT_OF(code));
    *LIST_ADD(builder->operators) = add_table(builder, fields, COUNT_OF(fields));
    return output;
}

void builder_finish(struct builder *builder, int32_t input, int32_t output, struct buffer *file)
{
    struct field graph[4], model[5] = {{NUMBER, 3}};
    graph[0] = add_tables(builder, &builder->tensors);
    graph[1] = add_words(builder, &(int32_t){input - 1}, 1);
    graph[2] = add_words(builder, &(int32_t){output - 1}, 1);
    graph[3] = add_tables(builder, &builder->operators);
    distances graphs = {0};
    *LIST_ADD(graphs) = add_table(builder, graph, COUNT_OF(graph));
    model[1] = add_tables(builder, &builder->codes);
    model[2] = add_tables(builder, &graphs);
    model[4] = add_tables(builder, &builder->buffers);
    uint32_t root = add_table(builder, model, COUNT_OF(model));
    align(builder, 8);
    prepend(builder, 4, load_le((const uint8_t *)"TFL3", 4));
    prepend_reference(builder, root);
    for (size_t i = builder->reversed.size; i--;)
        buffer_put(file, 1, builder->reversed.bytes[i]);
    buffer_finish(&builder->reversed);
    *builder = (struct builder){0};
}
