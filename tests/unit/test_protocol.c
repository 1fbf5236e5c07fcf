/* Messages as bytes: their layout, and what the decoder turns down. */
#include "common/alloc.h"
#include "common/protocol.h"
#include "tests/support/check.h"

enum { HEADER_SIZE = 28, VERSION_AT = 2, KIND_AT = 3 };

static enum decoding decode_with_size(enum message_kind kind, size_t size)
{
    struct buffer frame = {0};
    uint8_t *zeros = allocate(size + 1, 1);
    message_encode(&(struct message){kind, .payload = {zeros, size}}, &frame);
    enum decoding decoding = message_decode(buffer_span(&frame), &(struct message){0});
    buffer_finish(&frame);
    free(zeros);
    return decoding;
}

static void a_lease_has_the_documented_layout(void **state)
{
    (void)state;
    static const char bytes[] = "UP\1\12"
                                "\1\2\0\0\0\0\0\0"
                                "\3\0\0\0\0\0\0\4"
                                "\5\0\0\0\0\0\0\0"
                                "\6\0\0\0\0\0\0\7"
                                "\1\0\0\0\2\0\0\0"
                                "\3\0\0\4"
                                "\40\0\0\0";
    const struct word word = {0x0700000000000006, 0x200000001, 0x4000003, 32};
    struct buffer payload = {0}, frame = {0};
    payload_add_word(&payload, &word);
    message_encode(
        &(struct message){MESSAGE_LEASE, 0x201, 0x0400000000000003, 5, buffer_span(&payload)},
        &frame);
    assert_int_equal(frame.size, sizeof bytes - 1);
    assert_memory_equal(frame.bytes, bytes, frame.size);

    struct message message;
    assert_int_equal(message_decode(buffer_span(&frame), &message), DECODED);
    assert_true(message.job == 0x201 && message.lease == 0x0400000000000003 && message.number == 5);
    assert_int_equal(message_records(&message), 1);
    struct word decoded = message_word(&message, 0);
    assert_memory_equal(&decoded, &word, sizeof word);
    for (size_t size = 0; size < frame.size; size++)
        assert_int_equal(message_decode((struct span){frame.bytes, size}, &message), DECODED_JUNK);
    buffer_finish(&payload);
    buffer_finish(&frame);
}

static void endings_and_held_leases_come_back(void **state)
{
    (void)state;
    const struct endings endings[] = {{{1, 2, 3, 4}}, {{UINT32_MAX, 0, 1U << 31, 7}}};
    struct buffer payload = {0};
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        payload_add_endings(&payload, &endings[i]);
    struct message message = {MESSAGE_RESULT, .payload = buffer_span(&payload)};
    assert_int_equal(message_records(&message), 2);
    struct endings second = message_endings(&message, 1);
    assert_memory_equal(&second, &endings[1], sizeof second);

    buffer_clear(&payload);
    payload_add_lease(&payload, 1);
    payload_add_lease(&payload, UINT64_MAX - 1);
    message = (struct message){MESSAGE_PONG, .payload = buffer_span(&payload)};
    assert_int_equal(message_records(&message), 2);
    assert_int_equal(message_held_lease(&message, 1), UINT64_MAX - 1);
    buffer_finish(&payload);
}

static void measurements_follow_the_endings(void **state)
{
    (void)state;
    const int64_t values[] = {INT64_MIN, -1, INT64_MAX};
    int64_t decoded[8];
    struct buffer payload = {0};
    payload_add_endings(&payload, &(struct endings){0});
    payload_add_measurements(&payload, values, COUNT_OF(values));
    struct message message = {MESSAGE_RESULT, .payload = buffer_span(&payload)};
    assert_int_equal(payload.size, 3 * 16);
    assert_int_equal(message_measurements(&message, decoded, COUNT_OF(values)), 1);
    assert_memory_equal(decoded, values, sizeof values);
    assert_int_equal(message_measurements(&message, decoded, COUNT_OF(decoded)), 0);
    buffer_finish(&payload);
}

static void payloads_must_fit_their_kind(void **state)
{
    (void)state;
    static const struct {
        enum message_kind kind;
        size_t record, least, most;
    } limits[] = {
        {MESSAGE_PING, 1, 0, 0},        {MESSAGE_HELLO, 1, 37, 291},   {MESSAGE_PONG, 8, 0, 1024},
        {MESSAGE_RESULT, 16, 1, 16384}, {MESSAGE_LEASE, 24, 1, 16384}, {MESSAGE_PIECE, 1, 1, 65536},
        {MESSAGE_CANCEL, 1, 1, 4096},
    };
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        enum message_kind kind = limits[i].kind;
        size_t record = limits[i].record, least = record * limits[i].least,
               most = record * limits[i].most;
        assert_int_equal(decode_with_size(kind, least), DECODED);
        assert_int_equal(decode_with_size(kind, most), DECODED);
        assert_int_equal(decode_with_size(kind, most + record), DECODED_JUNK);
        if (least)
            assert_int_equal(decode_with_size(kind, least - record), DECODED_JUNK);
        if (record > 1)
            assert_int_equal(decode_with_size(kind, least + 1), DECODED_JUNK);
        assert_true(HEADER_SIZE + most <= PROTOCOL_FRAME_LIMIT);
    }
    assert_int_equal(decode_with_size(MESSAGE_KIND_COUNT, 0), DECODED_JUNK);
}

static void only_a_refusal_is_read_across_versions(void **state)
{
    (void)state;
    struct buffer frame = {0};
    struct message message;
    message_encode(&(struct message){MESSAGE_REFUSE, .payload = span_of_text("no")}, &frame);
    frame.bytes[VERSION_AT] = 9;
    assert_int_equal(message_decode(buffer_span(&frame), &message), DECODED);
    assert_true(span_equal(message.payload, span_of_text("no")));
    frame.bytes[KIND_AT] = 200;
    assert_int_equal(message_decode(buffer_span(&frame), &message), DECODED_OTHER_VERSION);
    assert_int_equal(message.number, 9);
    frame.bytes[0] = 'X';
    assert_int_equal(message_decode(buffer_span(&frame), &message), DECODED_JUNK);
    buffer_finish(&frame);
}

static void pieces_cover_a_job_once(void **state)
{
    (void)state;
    static const uint8_t job[2 * PROTOCOL_PIECE_SIZE + 5];
    const struct span whole = {job, sizeof job};
    struct message fetch = {MESSAGE_FETCH, 7}, piece;
    unsigned pieces = 0;
    for (; message_piece(&fetch, whole, &piece); pieces++) {
        assert_true(piece.job == 7 && piece.number == fetch.number);
        assert_ptr_equal(piece.payload.bytes, job + fetch.number);
        fetch.number += piece.payload.size;
    }
    assert_int_equal(pieces, 3);
    assert_int_equal(fetch.number, sizeof job);
    fetch.number = UINT64_MAX;
    assert_false(message_piece(&fetch, whole, &piece));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lease_has_the_documented_layout),
        cmocka_unit_test(endings_and_held_leases_come_back),
        cmocka_unit_test(measurements_follow_the_endings),
        cmocka_unit_test(payloads_must_fit_their_kind),
        cmocka_unit_test(only_a_refusal_is_read_across_versions),
        cmocka_unit_test(pieces_cover_a_job_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
