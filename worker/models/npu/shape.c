#include "worker/models/npu/shape.h"

#include <stdio.h>
#include <string.h>

uint32_t shape_count(const struct shape *shape)
{
    uint64_t count = 1;
    for (unsigned i = 0; i < shape->rank; i++) {
        count *= shape->sizes[i];
        count = count < UINT32_MAX ? count : UINT32_MAX;
    }
    return (uint32_t)count;
}

uint32_t shape_inner(const struct shape *shape, unsigned index)
{
    return index < shape->rank ? shape->sizes[shape->rank - 1 - index] : 1;
}

static struct shape squeeze(const struct shape *shape)
{
    struct shape squeezed = {0};
    for (unsigned i = 0; i < shape->rank; i++)
        if (shape->sizes[i] != 1)
            squeezed.sizes[squeezed.rank++] = shape->sizes[i];
    return squeezed;
}

bool shape_matches(const struct shape *a, const struct shape *b)
{
    struct shape left = squeeze(a), right = squeeze(b);
    return left.rank == right.rank && memcmp(left.sizes, right.sizes, sizeof left.sizes) == 0;
}

struct shape_text shape_describe(const struct shape *shape)
{
    struct shape_text out = {"("};
    size_t length = 1;
    for (unsigned i = 0; i < shape->rank; i++)
        length += (size_t)snprintf(out.text + length, sizeof out.text - length, "%s%u",
                                   i ? ", " : "", shape->sizes[i]);
    snprintf(out.text + length, sizeof out.text - length, "%s)", shape->rank == 1 ? "," : "");
    return out;
}
