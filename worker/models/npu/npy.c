#include "worker/models/npu/npy.h"

#include <ctype.h>
#include <stdlib.h>

#include "common/alloc.h"
#include "worker/models/npu/flatbuffer.h"

enum { MAGIC_SIZE = 6, PREAMBLE_SIZE = 10, ALIGNMENT = 64, LONGEST_TYPE = 16 };

static const char magic[] = "\x93NUMPY";

static const struct {
    const char *code;
    unsigned size;
} types[] = {[NPY_INT8] = {"|i1", 1}, [NPY_FLOAT32] = {"<f4", 4}, [NPY_FLOAT64] = {"<f8", 8}};

/* The header is a Python dictionary with three keys. NULL if this one is missing. */
static const char *find_value(const char *header, const char *key)
{
    const char *at = strstr(header, key);
    if (!at)
        return NULL;
    at += strlen(key);
    return at + (*at ? 1 + strspn(at + 1, ": ") : 0);
}

static bool read_type(struct npy *array, const char *text, struct error *error)
{
    if (*text != '\'' && *text != '"')
        return bad_input(error, "its values are records; save them as int8 or float32");
    text++;
    size_t length = strcspn(text, "'\"");
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        /* Single bytes have no order, whatever the header says. */
        size_t skip = types[i].size == 1 && length == 3;
        if (length == 3 && strncmp(text + skip, types[i].code + skip, 3 - skip) == 0) {
            array->type = (enum npy_type)i;
            return true;
        }
    }
    return bad_input(error, "its values have the type '%.*s'%s; save them as int8 or float32",
                     length < LONGEST_TYPE ? (int)length : LONGEST_TYPE, text,
                     strncmp(text, "|u1", 3) == 0 ? " (uint8)"
                     : *text == '>'               ? " (big-endian)"
                                                  : "");
}

static bool read_shape(struct shape *shape, const char *text)
{
    if (*text++ != '(')
        return false;
    while (isdigit((unsigned char)*(text += strspn(text, " ")))) {
        char *end = NULL;
        unsigned long long size = strtoull(text, &end, 10);
        if (size > UINT32_MAX || shape->rank == MOST_DIMENSIONS)
            return false;
        shape->sizes[shape->rank++] = (uint32_t)size;
        text = end + strspn(end, "L ");
        text += *text == ',';
    }
    return *text == ')';
}

static bool read_header(struct npy *array, const char *header, struct error *error)
{
    const char *type = find_value(header, "descr"), *order = find_value(header, "fortran_order"),
               *shape = find_value(header, "shape");
    if (!type || !order || !shape || !read_shape(&array->shape, shape))
        return bad_input(error, "it is damaged: its header lacks a type, an order or a shape");
    if (strncmp(order, "False", 5) != 0)
        return bad_input(error, "it is in Fortran order; save numpy.ascontiguousarray() of it");
    return read_type(array, type, error);
}

bool npy_read(struct npy *array, struct span file, struct error *error)
{
    *array = (struct npy){0};
    if (file.size < MAGIC_SIZE || memcmp(file.bytes, magic, MAGIC_SIZE) != 0)
        return bad_input(error, "it is not a .npy file; write one with numpy.save()");
    struct reader reader = {file};
    reader_take(&reader, MAGIC_SIZE);
    unsigned version = (unsigned)reader_get(&reader, 2) & 0xff;
    struct span text = reader_take(&reader, reader_get(&reader, version == 1 ? 2 : 4));
    if (reader.overrun)
        return bad_input(error, "it is damaged: it ends within its header");
    if (version < 1 || version > 3)
        return bad_input(error, "it has version %u of the .npy format, not 1, 2 or 3", version);
    char *header = copy_bytes(text.bytes, text.size);
    bool ok = read_header(array, header, error);
    free(header);
    array->values = reader.rest;
    uint64_t size = (uint64_t)shape_count(&array->shape) * types[array->type].size;
    return ok && (size == array->values.size ||
                  bad_input(error, "it is damaged: %zu bytes of values do not make the shape %s",
                            array->values.size, shape_describe(&array->shape).text));
}

double npy_value(const struct npy *array, size_t index)
{
    unsigned size = types[array->type].size;
    union {
        uint64_t bits;
        double value;
    } both = {load_le(array->values.bytes + index * size, size)};
    if (array->type == NPY_INT8)
        return (int8_t)both.bits;
    return array->type == NPY_FLOAT32 ? float_of_bits(both.bits) : both.value;
}

void npy_write(const struct npy *array, struct buffer *out)
{
    char *header = format_text("{'descr': '%s', 'fortran_order': False, 'shape': %s, }",
                               types[array->type].code, shape_describe(&array->shape).text);
    size_t size =
        (PREAMBLE_SIZE + strlen(header) + ALIGNMENT) / ALIGNMENT * ALIGNMENT - PREAMBLE_SIZE;
    buffer_append(out, magic, MAGIC_SIZE);
    buffer_put(out, 2, 1);
    buffer_put(out, 2, size);
    buffer_print(out, "%-*s\n", (int)size - 1, header);
    buffer_append(out, array->values.bytes, array->values.size);
    free(header);
}
