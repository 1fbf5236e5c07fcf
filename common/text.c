#include "common/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>

/* The length of the UTF-8 sequence at the start, or 0 if there is none. */
static size_t decode(const uint8_t *bytes, size_t size, uint32_t *character)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    *character = bytes[0];
    if (bytes[0] < 0x80)
        return 1;
    size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
    if (bytes[0] < 0xc0 || bytes[0] > 0xf4 || length > size)
        return 0;
    *character &= 0x7fU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        *character = *character << 6 | (bytes[i] & 0x3fU);
    }
    bool surrogate = *character >= 0xd800 && *character < 0xe000;
    return *character < smallest[length] || *character > 0x10ffff || surrogate ? 0 : length;
}

static bool is_control(uint32_t character)
{
    bool reorders = (character >= 0x202a && character <= 0x202e) ||
                    (character >= 0x2066 && character <= 0x2069);
    return character < 0x20 || (character >= 0x7f && character < 0xa0) || reorders;
}

/* With `keep` NULL, every control character is kept. */
static void append_escaped(struct buffer *out, struct span text, const char *keep)
{
    buffer_append(out, "", 0);
    for (size_t at = 0; at < text.size;) {
        uint32_t character = 0;
        size_t length = decode(text.bytes + at, text.size - at, &character);
        bool kept = !keep || (length == 1 && character && strchr(keep, (int)character));
        if (length && (kept || !is_control(character))) {
            buffer_append(out, text.bytes + at, length);
            at += length;
        } else {
            buffer_print(out, "\\x%02x", text.bytes[at++]);
        }
    }
}

void text_append_printable(struct buffer *out, struct span text, const char *keep)
{
    append_escaped(out, text, keep ? keep : "");
}

bool text_is_printable(struct span text)
{
    for (size_t at = 0, length = 0; at < text.size; at += length) {
        uint32_t character = 0;
        length = decode(text.bytes + at, text.size - at, &character);
        if (!length || is_control(character))
            return false;
    }
    return true;
}

json_t *text_to_json(struct span text)
{
    struct buffer valid = {0};
    append_escaped(&valid, text, NULL);
    json_t *string = json_stringn(buffer_text(&valid), valid.size);
    buffer_finish(&valid);
    return string;
}

void text_append_shell_word(struct buffer *out, const char *word)
{
    bool plain = *word != '\0';
    for (const char *c = word; *c; c++)
        plain = plain && (isalnum((unsigned char)*c) || strchr("_-+./:,@", *c));
    if (plain) {
        buffer_print(out, "%s", word);
        return;
    }
    buffer_print(out, "'");
    for (const char *c = word; *c; c++) {
        if (*c == '\'')
            buffer_print(out, "'\\''");
        else
            buffer_append(out, c, 1);
    }
    buffer_print(out, "'");
}

void text_append_yaml(struct buffer *out, const char *text)
{
    buffer_print(out, "\"");
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        unsigned code = *at++;
        if (code >= ' ' && code <= '~') {
            buffer_print(out, "%s%c", code == '"' || code == '\\' ? "\\" : "", (int)code);
            continue;
        }
        code &= code >= 0xf0 ? 0x07 : code >= 0xe0 ? 0x0f : code >= 0xc0 ? 0x1f : 0xff;
        while ((*at & 0xc0) == 0x80)
            code = code << 6 | (*at++ & 0x3f);
        buffer_print(out, code > 0xffff ? "\\U%08x" : "\\u%04x", code);
    }
    buffer_print(out, "\"");
}

void text_append_choices(struct buffer *out, const char *const *choices)
{
    for (size_t i = 0; choices[i]; i++)
        buffer_print(out, "%s%s", !i ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
}

size_t text_width(const char *text)
{
    size_t width = 0;
    for (; *text; text++)
        width += (*text & 0xc0) != 0x80;
    return width;
}

/* Levenshtein's distance over the first 63 bytes, ignoring case. */
static size_t edit_distance(const char *a, const char *b)
{
    enum { LONGEST = 63 };
    size_t a_length = strnlen(a, LONGEST), b_length = strnlen(b, LONGEST), row[LONGEST + 1];
    for (size_t j = 0; j <= LONGEST; j++)
        row[j] = j;
    for (size_t i = 0; i < a_length; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 0; j < b_length; j++) {
            size_t replace =
                diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j]));
            size_t shift = 1 + (row[j] < row[j + 1] ? row[j] : row[j + 1]);
            diagonal = row[j + 1];
            row[j + 1] = replace < shift ? replace : shift;
        }
    }
    return row[b_length];
}

void nearest_offer(struct nearest *nearest, const char *candidate)
{
    size_t distance = edit_distance(nearest->wanted, candidate);
    if (!nearest->best || distance < nearest->distance) {
        nearest->best = candidate;
        nearest->distance = distance;
    }
}

struct short_text text_count(uint64_t count)
{
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    struct short_text result = {{0}};
    char *out = result.text;
    for (int i = 0; i < length; i++) {
        if (i && (length - i) % 3 == 0)
            *out++ = ',';
        *out++ = digits[i];
    }
    return result;
}

struct short_text text_duration(double seconds)
{
    struct short_text result;
    unsigned whole = seconds < 4e9 ? (unsigned)(seconds + 0.5) : 4000000000U;
    if (seconds < 10)
        snprintf(result.text, sizeof result.text, "%.1f s", seconds);
    else if (whole < 120)
        snprintf(result.text, sizeof result.text, "%u s", whole);
    else if (whole < 3600)
        snprintf(result.text, sizeof result.text, "%u min %u s", whole / 60, whole % 60);
    else if (whole < 48 * 3600)
        snprintf(result.text, sizeof result.text, "%u h %u min", whole / 3600, whole / 60 % 60);
    else
        snprintf(result.text, sizeof result.text, "%u days", whole / (24 * 3600));
    return result;
}
