/* Reading FlatBuffers that may be damaged. Whatever would lie outside the file reads as absent and
 * sets `damaged`, so one check at the end is enough. */
#ifndef UPSET_WORKER_MODELS_NPU_FLATBUFFER_H
#define UPSET_WORKER_MODELS_NPU_FLATBUFFER_H

#include "common/bytes.h"

struct flat_file {
    struct span content;
    bool damaged;
};

/* An absent table is at 0, and has no fields. */
struct flat_table {
    struct flat_file *file;
    size_t at;
};

struct flat_table flat_root(struct flat_file *file);

/* Fields are numbered from 0 in the order of the schema; a union takes two numbers. */
uint64_t flat_number(struct flat_table table, unsigned field, unsigned size, uint64_t fallback);
struct flat_table flat_child(struct flat_table table, unsigned field);

/* The bytes of a string, or of a vector of numbers of this size. */
struct span flat_vector(struct flat_table table, unsigned field, unsigned size);

/* For a vector of tables. */
size_t flat_count(struct flat_table table, unsigned field);
struct flat_table flat_element(struct flat_table table, unsigned field, size_t index);

static inline int32_t integer_at(struct span vector, size_t index)
{
    return (int32_t)load_le(vector.bytes + 4 * index, 4);
}

static inline float float_of_bits(uint64_t bits)
{
    union {
        uint32_t bits;
        float value;
    } both = {(uint32_t)bits};
    return both.value;
}

#endif
