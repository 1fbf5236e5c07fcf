/* The wire protocol: one ZeroMQ frame a message. docs/protocol.md describes the conversation. */
#ifndef UPSET_COMMON_PROTOCOL_H
#define UPSET_COMMON_PROTOCOL_H

#include "common/bytes.h"
#include "common/word.h"

enum {
    PROTOCOL_VERSION = 1,
    PROTOCOL_FRAME_LIMIT = 1 << 20,
    PROTOCOL_REPLY_LIMIT = 64 << 20, /* the status of a very large cluster */
    PROTOCOL_PIECE_SIZE = 64 << 10,
    PROTOCOL_LEASE_WORDS = 1 << 14,
    PROTOCOL_HELD_LEASES = 1024,
    PROTOCOL_UUID_SIZE = 36,
};

/* Fields that a comment does not name are zero. */
enum message_kind {
    /* Either way. REFUSE keeps its number and layout in every version. */
    MESSAGE_REFUSE, /* payload: why, as text */
    MESSAGE_FETCH,  /* job; number: the offset wanted */
    MESSAGE_PIECE,  /* job; number: the offset; payload: bytes of the encoded job */
    /* From a worker. */
    MESSAGE_HELLO, /* number: its process id; payload: its UUID, then its host's name */
    MESSAGE_PONG,  /* job: the one it is ready for; lease: from the PING; number: its golden digest;
                      payload: the leases that it holds */
    MESSAGE_UNABLE, /* job; payload: why, as text */
    MESSAGE_RESULT, /* job; lease; number: microseconds spent; payload: endings, measurements */
    MESSAGE_BYE,
    /* To a worker. */
    MESSAGE_WHO,  /* say HELLO */
    MESSAGE_PING, /* job: the current one or 0; lease: the newest granted; number: the job's size */
    MESSAGE_LEASE,   /* job; lease; number: the space; payload: words */
    MESSAGE_ACK,     /* lease: its result is committed */
    MESSAGE_REVOKE,  /* lease: its result is not wanted */
    MESSAGE_RELEASE, /* there is no more work: exit */
    /* From and to `submit`, `status` and `cancel`. */
    MESSAGE_STATUS,
    MESSAGE_SUBMIT, /* job; number: its size */
    MESSAGE_CANCEL, /* payload: the campaign's name */
    MESSAGE_REPLY,  /* number: an exit status; payload: JSON if that is 0, or else a message */
    MESSAGE_KIND_COUNT,
};

struct message {
    enum message_kind kind;
    uint64_t job, lease, number;
    struct span payload;
};

enum decoding { DECODED, DECODED_JUNK, DECODED_OTHER_VERSION };

/* The payload points into the frame. For another version, `number` is that version. */
enum decoding message_decode(struct span frame, struct message *message);
void message_encode(const struct message *message, struct buffer *frame);

/* The piece of an encoded job that answers a FETCH. False if the offset is past its end. */
bool message_piece(const struct message *fetch, struct span job, struct message *piece);

/* The number of words, endings or leases in a decoded message. */
size_t message_records(const struct message *message);
struct word message_word(const struct message *message, size_t index);
struct endings message_endings(const struct message *message, size_t index);
/* A RESULT ends with records of two measurements each, and only its lease tells how many. This
 * reads `count` measurements, and returns the number of endings before them: 0 if it is too short.
 */
size_t message_measurements(const struct message *message, int64_t *values, size_t count);
uint64_t message_held_lease(const struct message *message, size_t index);

void payload_add_word(struct buffer *payload, const struct word *word);
void payload_add_endings(struct buffer *payload, const struct endings *endings);
void payload_add_measurements(struct buffer *payload, const int64_t *values, size_t count);
void payload_add_lease(struct buffer *payload, uint64_t lease);

#endif
