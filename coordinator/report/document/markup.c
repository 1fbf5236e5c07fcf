#include "coordinator/report/document/markup.h"

#include "common/text.h"

void markup_append(struct buffer *out, struct span text, size_t most)
{
    struct buffer printable = {0};
    text_append_printable(&printable, text, "");
    size_t width = text_width(buffer_text(&printable)), seen = 0;
    for (const char *at = buffer_text(&printable); *at; at++) {
        bool begins = (*at & 0xc0) != 0x80;
        seen += begins;
        if (width > most && seen > most / 2 && seen <= width - (most - 1) / 2) {
            if (begins && seen == most / 2 + 1)
                buffer_print(out, "…");
        } else if (strchr("<>&\"'", *at)) {
            buffer_print(out, "&#%d;", *at);
        } else {
            buffer_append(out, at, 1);
        }
    }
    buffer_finish(&printable);
}

void markup_element(struct buffer *out, const char *tag, const char *text, size_t most)
{
    buffer_print(out, "<%s>", tag);
    markup_append(out, span_of_text(text), most);
    buffer_print(out, "</%s>", tag);
}

/* Of the plain words in backticks that start here, or 0. Other backticks are from users' names. */
static size_t code_length(const char *text, const char *at)
{
    if (*at != '`' || (at > text && !strchr(" (", at[-1])))
        return 0;
    size_t length = strspn(at + 1, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ -_.:");
    return at[1 + length] == '`' ? length : 0;
}

/* Of the number such as 1.5e-07 that starts here, or 0. A browser would break it at the minus. */
static size_t small_number_length(const char *at)
{
    size_t digits = strspn(at, "0123456789.");
    return digits && strncmp(at + digits, "e-", 2) == 0
               ? digits + 2 + strspn(at + digits + 2, "0123456789")
               : 0;
}

void markup_prose(struct buffer *out, const char *text, size_t most)
{
    struct buffer escaped = {0};
    markup_append(&escaped, span_of_text(text), most);
    const char *start = buffer_text(&escaped);
    for (const char *at = start; *at; at++) {
        size_t length = code_length(start, at), number = small_number_length(at);
        if (length) {
            buffer_print(out, "<code>%.*s</code>", (int)length, at + 1);
            at += length + 1;
        } else if (number) {
            buffer_print(out, "<span class=\"whole\">%.*s</span>", (int)number, at);
            at += number - 1;
        } else {
            buffer_append(out, at, 1);
        }
    }
    buffer_finish(&escaped);
}
