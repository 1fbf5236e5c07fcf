/* A receiver of telemetry: it decodes Base64 frames, checks the CRC-16 that ends each, and expands
 * the run-length coded picture row inside. A frame that fails its check is rejected. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_FRAME = 48, LONGEST_ROW = 64, CRC_BYTES = 2 };

static const char *const frames[] = {
    "BkKEQm9O",         "A0KCxoJCJGA=", "AkGCw4TDgkEUbg==", "AkGBw4FEgcOBQTIF",
    "AkGCw4TDgkEUbg==", "A0KCxoJCJGA=", "BkKEQm9O",
};

uint8_t frame[LONGEST_FRAME];
char row[LONGEST_ROW + 1];

/* The campaign counts a run that gets here as `detected`. */
__attribute__((noinline, noreturn)) static void reject(const char *reason)
{
    fprintf(stderr, "frame rejected: %s\n", reason);
    _exit(1);
}

static unsigned digit_value(char digit)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const char *found = strchr(digits, digit);
    if (!found)
        reject("not Base64");
    return (unsigned)(found - digits);
}

/* Returns the size of the frame. */
static size_t decode_base64(const char *text)
{
    size_t size = 0;
    unsigned bits = 0, bit_count = 0;
    for (; *text && *text != '='; text++) {
        bits = bits << 6 | digit_value(*text);
        bit_count += 6;
        if (bit_count < 8)
            continue;
        if (size == LONGEST_FRAME)
            reject("too long");
        bit_count -= 8;
        frame[size++] = (uint8_t)(bits >> bit_count);
    }
    return size;
}

/* CRC-16/CCITT-FALSE. It is zero over bytes that end in their own CRC. */
static uint16_t crc16(const uint8_t *bytes, size_t size)
{
    uint16_t crc = 0xffff;
    for (size_t i = 0; i < size; i++) {
        crc ^= (uint16_t)(bytes[i] << 8);
        for (int bit = 0; bit < 8; bit++)
            crc = (uint16_t)(crc << 1 ^ (crc & 0x8000 ? 0x1021 : 0));
    }
    return crc;
}

/* A run is a byte: the shade in its top two bits, and the length in the others. */
static void expand_runs(const uint8_t *runs, size_t count)
{
    size_t width = 0;
    for (size_t i = 0; i < count; i++) {
        size_t length = runs[i] & 0x3f;
        if (length > LONGEST_ROW - width)
            reject("row too wide");
        memset(row + width, " .+#"[runs[i] >> 6], length);
        width += length;
    }
    row[width] = '\0';
}

int main(void)
{
    for (size_t i = 0; i < sizeof frames / sizeof frames[0]; i++) {
        size_t size = decode_base64(frames[i]);
        if (size < CRC_BYTES || crc16(frame, size) != 0)
            reject("wrong CRC");
        expand_runs(frame, size - CRC_BYTES);
        puts(row);
    }
    return 0;
}
