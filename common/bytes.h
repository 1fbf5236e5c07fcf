/* Byte strings: little-endian numbers, a buffer that grows, and a reader that cannot overrun. */
#ifndef UPSET_COMMON_BYTES_H
#define UPSET_COMMON_BYTES_H

#include <endian.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Bytes that someone else owns. */
struct span {
    const uint8_t *bytes;
    size_t size;
};

/* Zero is the empty buffer. Once written to, it has a NUL after its last byte. */
struct buffer {
    uint8_t *bytes;
    size_t size, capacity;
};

/* Reading past the end gives zeros and sets `overrun`, so one check at the end is enough. */
struct reader {
    struct span rest;
    bool overrun;
};

static inline uint64_t load_le(const uint8_t *bytes, unsigned size)
{
    uint64_t value = 0;
    memcpy(&value, bytes, size);
    return le64toh(value);
}

static inline void store_le(uint8_t *bytes, unsigned size, uint64_t value)
{
    value = htole64(value);
    memcpy(bytes, &value, size);
}

static inline struct span span_of_text(const char *text)
{
    return (struct span){(const uint8_t *)text, strlen(text)};
}

static inline struct span buffer_span(const struct buffer *buffer)
{
    return (struct span){buffer->bytes, buffer->size};
}

static inline const char *buffer_text(const struct buffer *buffer)
{
    return buffer->bytes ? (const char *)buffer->bytes : "";
}

bool span_equal(struct span a, struct span b);

void buffer_append(struct buffer *buffer, const void *bytes, size_t size);
void buffer_put(struct buffer *buffer, unsigned size, uint64_t value);
__attribute__((format(printf, 2, 3))) void buffer_print(struct buffer *buffer, const char *format,
                                                        ...);
void buffer_clear(struct buffer *buffer);
void buffer_finish(struct buffer *buffer);

struct span reader_take(struct reader *reader, size_t size);
uint64_t reader_get(struct reader *reader, unsigned size);

#endif
