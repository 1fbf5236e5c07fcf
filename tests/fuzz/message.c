/* Any bytes as a frame from the network, and as an encoded job. */
#include <stdlib.h>

#include "common/job.h"
#include "common/protocol.h"
#include "tests/fuzz/target.h"

/* Takes the payload apart into its records, if it has any, and puts them together again. */
static void copy_payload(const struct message *message, struct buffer *payload)
{
    for (size_t i = 0; i < message_records(message); i++) {
        if (message->kind == MESSAGE_LEASE) {
            struct word word = message_word(message, i);
            payload_add_word(payload, &word);
        } else if (message->kind == MESSAGE_RESULT) {
            struct endings endings = message_endings(message, i);
            payload_add_endings(payload, &endings);
        } else if (message->kind == MESSAGE_PONG) {
            payload_add_lease(payload, message_held_lease(message, i));
        } else {
            buffer_append(payload, &message->payload.bytes[i], 1);
        }
    }
}

static void try_message(struct span frame)
{
    struct message message, piece;
    if (message_decode(frame, &message) != DECODED)
        return;
    struct buffer payload = {0}, again = {0};
    copy_payload(&message, &payload);
    message.payload = buffer_span(&payload);
    message_encode(&message, &again);
    if (message.kind == MESSAGE_REFUSE)
        again.bytes[2] = frame.bytes[2]; /* it may be of any version */
    if (!span_equal(frame, buffer_span(&again)))
        abort();
    if (message_piece(&message, frame, &piece))
        message_encode(&piece, &again);
    buffer_finish(&payload);
    buffer_finish(&again);
}

static void try_job(struct span encoded)
{
    struct job job = {0}, copy = {0};
    struct buffer again = {0};
    if (job_decode(&job, encoded)) {
        job_encode(&job, &again);
        if (!job_decode(&copy, buffer_span(&again)) || !json_equal(job.settings, copy.settings) ||
            job.files.count != copy.files.count)
            abort();
    }
    job_finish(&job);
    job_finish(&copy);
    buffer_finish(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    try_message((struct span){data, size});
    try_job((struct span){data, size});
    return 0;
}
