#include "worker/models/npu/flatbuffer.h"

static bool holds(struct flat_file *file, uint64_t at, uint64_t size)
{
    bool inside = at <= file->content.size && size <= file->content.size - at;
    file->damaged = file->damaged || !inside;
    return inside;
}

static uint64_t number_at(struct flat_file *file, uint64_t at, unsigned size)
{
    return holds(file, at, size) ? load_le(file->content.bytes + at, size) : 0;
}

static size_t follow(struct flat_file *file, size_t at)
{
    uint64_t target = at + number_at(file, at, 4);
    return holds(file, target, 4) ? (size_t)target : 0;
}

/* 0 if the field is absent. */
static size_t find_field(struct flat_table table, unsigned field)
{
    if (!table.at)
        return 0;
    uint64_t directory = table.at - (uint64_t)(int32_t)number_at(table.file, table.at, 4);
    unsigned entry = 4 + 2 * field;
    if (entry + 2 > number_at(table.file, directory, 2))
        return 0;
    size_t offset = (size_t)number_at(table.file, directory + entry, 2);
    return offset ? table.at + offset : 0;
}

struct flat_table flat_root(struct flat_file *file)
{
    return (struct flat_table){file, follow(file, 0)};
}

uint64_t flat_number(struct flat_table table, unsigned field, unsigned size, uint64_t fallback)
{
    size_t at = find_field(table, field);
    return at ? number_at(table.file, at, size) : fallback;
}

struct flat_table flat_child(struct flat_table table, unsigned field)
{
    size_t at = find_field(table, field);
    return (struct flat_table){table.file, at ? follow(table.file, at) : 0};
}

struct span flat_vector(struct flat_table table, unsigned field, unsigned size)
{
    size_t at = flat_child(table, field).at;
    uint64_t bytes = at ? number_at(table.file, at, 4) * size : 0;
    if (!at || !holds(table.file, at + 4, bytes))
        return (struct span){table.file->content.bytes, 0};
    return (struct span){table.file->content.bytes + at + 4, (size_t)bytes};
}

size_t flat_count(struct flat_table table, unsigned field)
{
    return flat_vector(table, field, 4).size / 4;
}

struct flat_table flat_element(struct flat_table table, unsigned field, size_t index)
{
    struct flat_file *file = table.file;
    struct span vector = flat_vector(table, field, 4);
    if (index >= vector.size / 4) {
        file->damaged = true;
        return (struct flat_table){file, 0};
    }
    size_t at = (size_t)(vector.bytes - file->content.bytes) + 4 * index;
    return (struct flat_table){file, follow(file, at)};
}
