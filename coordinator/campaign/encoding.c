#include "coordinator/campaign/encoding.h"

#include <errno.h>
#include <iconv.h>

#include "common/alloc.h"
#include "common/text.h"

enum { SNIFFED_BYTES = 1024, DOS_END_OF_FILE = 0x1a };

/* YAML starts with a byte-order mark or with ASCII, for which 'a' stands here. */
static const struct signature {
    const char *encoding, *start;
    size_t size;
} signatures[] = {
    {"UTF-32LE", "\xff\xfe\0\0", 4},   {"UTF-32BE", "\0\0\xfe\xff", 4},
    {"UTF-16LE", "\xff\xfe", 2},       {"UTF-16BE", "\xfe\xff", 2},
    {"UTF-32LE", "a\0\0\0a\0\0\0", 8}, {"UTF-32BE", "\0\0\0a\0\0\0a", 8},
    {"UTF-16LE", "a\0a\0a\0", 6},      {"UTF-16BE", "\0a\0a\0a", 6},
};

static bool is_blank(uint8_t byte)
{
    return byte == ' ' || byte == '\t';
}

static bool ends_line(uint8_t byte)
{
    return byte == '\n' || byte == '\r';
}

static bool has_signature(struct span file, const struct signature *signature)
{
    for (size_t i = 0; i < signature->size; i++) {
        if (i == file.size)
            return false;
        uint8_t byte = file.bytes[i], wanted = (uint8_t)signature->start[i];
        bool ascii = (byte >= ' ' && byte <= '~') || is_blank(byte) || ends_line(byte);
        if (wanted == 'a' ? !ascii : byte != wanted)
            return false;
    }
    return true;
}

/* NULL for UTF-8. */
static const char *wide_encoding(struct span file)
{
    for (size_t i = 0; i < COUNT_OF(signatures); i++)
        if (has_signature(file, &signatures[i]))
            return signatures[i].encoding;
    return NULL;
}

bool encoding_looks_binary(struct span file)
{
    return file.size && !wide_encoding(file) &&
           memchr(file.bytes, 0, file.size < SNIFFED_BYTES ? file.size : SNIFFED_BYTES);
}

static bool convert(const char *path, const char *encoding, struct span file, struct buffer *out,
                    struct error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return failed(error, "%s is %s, which this system cannot convert; save it as UTF-8", path,
                      encoding);
    char *rest = (char *)file.bytes;
    size_t left = file.size;
    bool ok = true;
    while (ok && left) {
        char chunk[4096], *end = chunk;
        size_t room = sizeof chunk;
        ok = iconv(converter, &rest, &left, &end, &room) != (size_t)-1 || errno == E2BIG;
        buffer_append(out, chunk, sizeof chunk - room);
    }
    iconv_close(converter);
    return ok || bad_input(error, "%s starts as %s, but is damaged at byte %zu; save it as UTF-8",
                           path, encoding, file.size - left);
}

/* The line up to its comment. After a quote, only the parser can tell where that starts. */
static struct span before_comment(struct span line)
{
    for (size_t i = 0; i < line.size && line.bytes[i] != '"' && line.bytes[i] != '\''; i++)
        if (line.bytes[i] == '#' && (i == 0 || is_blank(line.bytes[i - 1])))
            return (struct span){line.bytes, i};
    return line;
}

/* Comments are dropped, so that a legacy code page in them does no harm. */
static bool append_line(struct span line, struct buffer *out, struct error *error)
{
    line = before_comment(line);
    while (line.size && is_blank(line.bytes[line.size - 1]))
        line.size--;
    size_t start = out->size;
    text_append_printable(out, line, "\t");
    if (out->size - start != line.size)
        return bad_input(error,
                         "a control character or a byte that is not UTF-8, shown as \\xNN in "
                         "'%.200s'; save the file as plain text in UTF-8",
                         buffer_text(out) + start);
    buffer_append(out, "\n", 1);
    return true;
}

static bool append_lines(const char *path, struct span text, struct buffer *out,
                         struct error *error)
{
    for (size_t number = 1, at = 0; at < text.size; number++) {
        size_t end = at;
        while (end < text.size && !ends_line(text.bytes[end]))
            end++;
        if (!append_line((struct span){text.bytes + at, end - at}, out, error)) {
            error_prefix(error, "%s:%zu", path, number);
            return false;
        }
        at = end + 1;
    }
    return true;
}

static void append_unmarked(struct span text, struct buffer *out)
{
    static const char mark[] = "\xef\xbb\xbf";
    size_t at = 0;
    while (text.size - at >= strlen(mark) && memcmp(text.bytes + at, mark, strlen(mark)) == 0)
        at += strlen(mark);
    if (text.size && text.bytes[text.size - 1] == DOS_END_OF_FILE)
        text.size--;
    for (; at < text.size; at++) {
        uint8_t byte = text.bytes[at];
        if (byte != '\r' || at + 1 == text.size || text.bytes[at + 1] != '\n')
            buffer_put(out, 1, byte == '\r' ? '\n' : byte);
    }
}

bool encoding_narrow(const char *path, struct span file, struct buffer *out, struct error *error)
{
    const char *encoding = wide_encoding(file);
    struct buffer narrow = {0};
    bool ok = !encoding || convert(path, encoding, file, &narrow, error);
    append_unmarked(encoding ? buffer_span(&narrow) : file, out);
    buffer_finish(&narrow);
    return ok;
}

bool encoding_decode(const char *path, struct span file, struct buffer *out, struct error *error)
{
    struct buffer narrow = {0};
    bool ok = encoding_narrow(path, file, &narrow, error) &&
              append_lines(path, buffer_span(&narrow), out, error);
    buffer_finish(&narrow);
    return ok;
}

const char *encoding_impostor(struct span text)
{
    static const char *const impostors[][2] = {
        {"\u00a0", "a no-break space (U+00A0); type a plain space"},
        {"\u202f", "a narrow no-break space (U+202F); type a plain space"},
        {"\u3000", "a wide space (U+3000); type a plain space"},
        {"\u200b", "an invisible space (U+200B); delete it"},
        {"\ufeff", "an invisible byte-order mark (U+FEFF); delete it"},
        {"\uff1a", "a wide colon (U+FF1A); type a plain one"},
        {"\u2018", "a curly quote (U+2018); type straight quotes"},
        {"\u201c", "a curly quote (U+201C); type straight quotes"},
        {"\u201d", "a curly quote (U+201D); type straight quotes"},
    };
    for (size_t i = 0; text.size && i < COUNT_OF(impostors); i++)
        if (memmem(text.bytes, text.size, impostors[i][0], strlen(impostors[i][0])))
            return impostors[i][1];
    return NULL;
}
