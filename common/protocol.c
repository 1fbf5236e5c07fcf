#include "common/protocol.h"

#include <assert.h>

enum {
    MAGIC = 'U' | 'P' << 8,
    WORD_SIZE = 24,
    ENDINGS_SIZE = 4 * ENDING_PLANES,
    MEASUREMENT_SIZE = ENDINGS_SIZE / 2,
    LEASE_ID_SIZE = 8,
    TEXT_LIMIT = 4096,
};

/* A payload is from `least` to `most` records of `size` bytes. Kinds not listed have none. */
static const struct {
    size_t size, least, most;
} payloads[MESSAGE_KIND_COUNT] = {
    [MESSAGE_REFUSE] = {1, 1, TEXT_LIMIT},
    [MESSAGE_PIECE] = {1, 1, PROTOCOL_PIECE_SIZE},
    [MESSAGE_HELLO] = {1, PROTOCOL_UUID_SIZE + 1, PROTOCOL_UUID_SIZE + 255},
    [MESSAGE_PONG] = {LEASE_ID_SIZE, 0, PROTOCOL_HELD_LEASES},
    [MESSAGE_UNABLE] = {1, 1, TEXT_LIMIT},
    [MESSAGE_RESULT] = {ENDINGS_SIZE, 1, PROTOCOL_LEASE_WORDS},
    [MESSAGE_LEASE] = {WORD_SIZE, 1, PROTOCOL_LEASE_WORDS},
    [MESSAGE_CANCEL] = {1, 1, TEXT_LIMIT},
    [MESSAGE_REPLY] = {1, 1, PROTOCOL_REPLY_LIMIT},
};

enum decoding message_decode(struct span frame, struct message *message)
{
    struct reader reader = {.rest = frame};
    uint64_t magic = reader_get(&reader, 2), version = reader_get(&reader, 1);
    uint64_t kind = reader_get(&reader, 1);
    if (reader.overrun || magic != MAGIC)
        return DECODED_JUNK;
    if (version != PROTOCOL_VERSION && kind != MESSAGE_REFUSE) {
        *message = (struct message){.number = version};
        return DECODED_OTHER_VERSION;
    }
    if (kind >= MESSAGE_KIND_COUNT)
        return DECODED_JUNK;
    message->kind = (enum message_kind)kind;
    message->job = reader_get(&reader, 8);
    message->lease = reader_get(&reader, 8);
    message->number = reader_get(&reader, 8);
    message->payload = reader.rest;

    size_t record = payloads[kind].size, size = reader.rest.size;
    bool fits = size >= record * payloads[kind].least && size <= record * payloads[kind].most &&
                (!record || size % record == 0);
    return fits && !reader.overrun ? DECODED : DECODED_JUNK;
}

void message_encode(const struct message *message, struct buffer *frame)
{
    buffer_put(frame, 2, MAGIC);
    buffer_put(frame, 1, PROTOCOL_VERSION);
    buffer_put(frame, 1, message->kind);
    buffer_put(frame, 8, message->job);
    buffer_put(frame, 8, message->lease);
    buffer_put(frame, 8, message->number);
    buffer_append(frame, message->payload.bytes, message->payload.size);
}

bool message_piece(const struct message *fetch, struct span job, struct message *piece)
{
    if (fetch->number >= job.size)
        return false;
    size_t left = job.size - fetch->number;
    *piece = (struct message){
        .kind = MESSAGE_PIECE,
        .job = fetch->job,
        .number = fetch->number,
        .payload = {job.bytes + fetch->number,
                    left < PROTOCOL_PIECE_SIZE ? left : PROTOCOL_PIECE_SIZE},
    };
    return true;
}

size_t message_records(const struct message *message)
{
    size_t record = payloads[message->kind].size;
    return record ? message->payload.size / record : 0;
}

static const uint8_t *record_at(const struct message *message, enum message_kind kind, size_t index)
{
    assert(message->kind == kind && index < message_records(message));
    return message->payload.bytes + index * payloads[kind].size;
}

struct word message_word(const struct message *message, size_t index)
{
    const uint8_t *record = record_at(message, MESSAGE_LEASE, index);
    return (struct word){
        .cycle = load_le(record, 8),
        .location = load_le(record + 8, 8),
        .bits = (uint32_t)load_le(record + 16, 4),
        .first_bit = (uint32_t)load_le(record + 20, 4),
    };
}

void payload_add_word(struct buffer *payload, const struct word *word)
{
    uint8_t record[WORD_SIZE];
    store_le(record, 8, word->cycle);
    store_le(record + 8, 8, word->location);
    store_le(record + 16, 4, word->bits);
    store_le(record + 20, 4, word->first_bit);
    buffer_append(payload, record, sizeof record);
}

struct endings message_endings(const struct message *message, size_t index)
{
    const uint8_t *record = record_at(message, MESSAGE_RESULT, index);
    struct endings endings;
    for (size_t plane = 0; plane < ENDING_PLANES; plane++)
        endings.planes[plane] = (uint32_t)load_le(record + 4 * plane, 4);
    return endings;
}

void payload_add_endings(struct buffer *payload, const struct endings *endings)
{
    for (size_t plane = 0; plane < ENDING_PLANES; plane++)
        buffer_put(payload, 4, endings->planes[plane]);
}

size_t message_measurements(const struct message *message, int64_t *values, size_t count)
{
    size_t records = (count + 1) / 2;
    if (message_records(message) <= records)
        return 0;
    size_t endings = message_records(message) - records;
    const uint8_t *first = message->payload.bytes + endings * ENDINGS_SIZE;
    for (size_t i = 0; i < count; i++)
        values[i] = (int64_t)load_le(first + i * MEASUREMENT_SIZE, MEASUREMENT_SIZE);
    return endings;
}

void payload_add_measurements(struct buffer *payload, const int64_t *values, size_t count)
{
    for (size_t i = 0; i < count + count % 2; i++)
        buffer_put(payload, MEASUREMENT_SIZE, i < count ? (uint64_t)values[i] : 0);
}

uint64_t message_held_lease(const struct message *message, size_t index)
{
    return load_le(record_at(message, MESSAGE_PONG, index), LEASE_ID_SIZE);
}

void payload_add_lease(struct buffer *payload, uint64_t lease)
{
    buffer_put(payload, LEASE_ID_SIZE, lease);
}
