/* The packets of gdb's remote serial protocol: framing, checksums and their encodings. */
#ifndef UPSET_WORKER_MODELS_CPU_REPLAY_PACKETS_H
#define UPSET_WORKER_MODELS_CPU_REPLAY_PACKETS_H

#include "common/bytes.h"

enum { PACKET_LIMIT = 0x4000, PACKET_DATA_LIMIT = PACKET_LIMIT / 2 - 16 };

/* Start with {.socket = ...}. */
struct wire {
    int socket;
    bool closed, without_acks;
    uint8_t input[4096];
    size_t next, end;
    struct buffer sent; /* the last frame, in case gdb asks for it again */
};

void wire_finish(struct wire *wire);

/* Waits for a sound packet, and refuses the others. False once the connection has closed. */
bool wire_receive(struct wire *wire, struct buffer *packet);
void wire_send(struct wire *wire, struct span packet);

/* Whether gdb has sent Ctrl-C or has gone. Never waits. */
bool wire_is_interrupted(struct wire *wire);

void packet_put_hex(struct buffer *packet, struct span bytes);
void packet_put_binary(struct buffer *packet, struct span bytes);

/* Each moves the cursor past what it reads, and is false if that is not there. */
bool packet_skip(const char **cursor, const char *text);
bool packet_take_number(const char **cursor, uint64_t *number);
bool packet_take_pair(const char **cursor, uint64_t *first, uint64_t *second); /* with a comma */
bool packet_take_hex(const char **cursor, uint8_t *bytes, size_t size);

#endif
