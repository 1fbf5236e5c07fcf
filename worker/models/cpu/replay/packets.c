#include "worker/models/cpu/replay/packets.h"

#include <ctype.h>
#include <errno.h>
#include <sys/socket.h>

enum { NO_BYTE = -1, CONTROL_C = 3, ESCAPE = '}', ESCAPE_FLIP = 0x20 };

void wire_finish(struct wire *wire)
{
    buffer_finish(&wire->sent);
}

static int take_byte(struct wire *wire, int flags)
{
    while (wire->next == wire->end) {
        ssize_t got = wire->closed ? 0 : recv(wire->socket, wire->input, sizeof wire->input, flags);
        if (got < 0 && errno == EINTR)
            continue;
        if (got <= 0) {
            wire->closed = got == 0 || errno != EAGAIN;
            return NO_BYTE;
        }
        wire->next = 0;
        wire->end = (size_t)got;
    }
    return wire->input[wire->next++];
}

static void transmit(struct wire *wire, struct span bytes)
{
    for (size_t done = 0; done < bytes.size && !wire->closed;) {
        ssize_t sent = send(wire->socket, bytes.bytes + done, bytes.size - done, MSG_NOSIGNAL);
        if (sent >= 0)
            done += (size_t)sent;
        else
            wire->closed = errno != EINTR;
    }
}

static uint8_t checksum(struct span bytes)
{
    unsigned sum = 0;
    for (size_t i = 0; i < bytes.size; i++)
        sum += bytes.bytes[i];
    return (uint8_t)sum;
}

/* Reads what follows a '$', and returns whether it is sound. */
static bool take_frame(struct wire *wire, struct buffer *packet)
{
    buffer_clear(packet);
    for (int byte = 0; (byte = take_byte(wire, 0)) != '#';) {
        if (byte == NO_BYTE)
            return false;
        if (byte == '$')
            buffer_clear(packet);
        else if (packet->size <= PACKET_LIMIT)
            buffer_put(packet, 1, (uint64_t)byte);
    }
    char digits[3] = "";
    for (size_t i = 0; i < 2; i++)
        digits[i] = (char)take_byte(wire, 0);
    const char *cursor = digits;
    uint8_t sum = 0;
    return packet->size <= PACKET_LIMIT && packet_take_hex(&cursor, &sum, 1) &&
           sum == checksum(buffer_span(packet));
}

bool wire_receive(struct wire *wire, struct buffer *packet)
{
    for (int byte = 0; (byte = take_byte(wire, 0)) != NO_BYTE;) {
        if (byte == '-' && !wire->without_acks)
            transmit(wire, buffer_span(&wire->sent));
        if (byte != '$')
            continue;
        bool sound = take_frame(wire, packet);
        if (!wire->without_acks)
            transmit(wire, span_of_text(sound ? "+" : "-"));
        if (sound)
            return true;
    }
    return false;
}

void wire_send(struct wire *wire, struct span packet)
{
    buffer_clear(&wire->sent);
    buffer_print(&wire->sent, "$");
    buffer_append(&wire->sent, packet.bytes, packet.size);
    buffer_print(&wire->sent, "#%02x", checksum(packet));
    transmit(wire, buffer_span(&wire->sent));
}

bool wire_is_interrupted(struct wire *wire)
{
    for (int byte = 0; (byte = take_byte(wire, MSG_DONTWAIT)) != NO_BYTE;)
        if (byte == CONTROL_C)
            return true;
    return wire->closed;
}

void packet_put_hex(struct buffer *packet, struct span bytes)
{
    for (size_t i = 0; i < bytes.size; i++)
        buffer_print(packet, "%02x", bytes.bytes[i]);
}

void packet_put_binary(struct buffer *packet, struct span bytes)
{
    for (size_t i = 0; i < bytes.size; i++) {
        uint8_t byte = bytes.bytes[i];
        bool special = byte == '$' || byte == '#' || byte == '*' || byte == ESCAPE;
        if (special)
            buffer_put(packet, 1, ESCAPE);
        buffer_put(packet, 1, special ? byte ^ ESCAPE_FLIP : byte);
    }
}

bool packet_skip(const char **cursor, const char *text)
{
    if (strncmp(*cursor, text, strlen(text)) != 0)
        return false;
    *cursor += strlen(text);
    return true;
}

static bool take_digit(const char **cursor, uint64_t *number)
{
    int digit = (unsigned char)**cursor;
    if (!isxdigit(digit) || *number >> 60)
        return false;
    *number = *number << 4 | (uint64_t)(isdigit(digit) ? digit - '0' : tolower(digit) - 'a' + 10);
    ++*cursor;
    return true;
}

bool packet_take_number(const char **cursor, uint64_t *number)
{
    *number = 0;
    do
        if (!take_digit(cursor, number))
            return false;
    while (isxdigit((unsigned char)**cursor));
    return true;
}

bool packet_take_pair(const char **cursor, uint64_t *first, uint64_t *second)
{
    return packet_take_number(cursor, first) && packet_skip(cursor, ",") &&
           packet_take_number(cursor, second);
}

bool packet_take_hex(const char **cursor, uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        uint64_t byte = 0;
        for (unsigned digit = 0; digit < 2; digit++)
            if (!take_digit(cursor, &byte))
                return false;
        bytes[i] = (uint8_t)byte;
    }
    return true;
}
