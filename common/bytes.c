#include "common/bytes.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/alloc.h"

bool span_equal(struct span a, struct span b)
{
    return a.size == b.size && (a.size == 0 || memcmp(a.bytes, b.bytes, a.size) == 0);
}

static uint8_t *extend(struct buffer *buffer, size_t size)
{
    buffer->bytes = make_room(buffer->bytes, &buffer->capacity, buffer->size + size + 1, 1);
    uint8_t *added = buffer->bytes + buffer->size;
    buffer->size += size;
    added[size] = '\0';
    return added;
}

void buffer_append(struct buffer *buffer, const void *bytes, size_t size)
{
    uint8_t *added = extend(buffer, size);
    if (size)
        memcpy(added, bytes, size);
}

void buffer_put(struct buffer *buffer, unsigned size, uint64_t value)
{
    store_le(extend(buffer, size), size, value);
}

void buffer_print(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    va_start(arguments, format);
    vsnprintf((char *)extend(buffer, length), length + 1, format, arguments);
    va_end(arguments);
}

void buffer_clear(struct buffer *buffer)
{
    buffer->size = 0;
    extend(buffer, 0);
}

void buffer_finish(struct buffer *buffer)
{
    free(buffer->bytes);
    *buffer = (struct buffer){0};
}

struct span reader_take(struct reader *reader, size_t size)
{
    if (size > reader->rest.size)
        reader->overrun = true;
    if (reader->overrun || size == 0)
        return (struct span){0};
    struct span taken = {reader->rest.bytes, size};
    reader->rest.bytes += size;
    reader->rest.size -= size;
    return taken;
}

uint64_t reader_get(struct reader *reader, unsigned size)
{
    struct span taken = reader_take(reader, size);
    return taken.bytes ? load_le(taken.bytes, size) : 0;
}
